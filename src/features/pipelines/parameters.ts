import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import { Refusal } from "../../core/errors.ts";
import type { ParameterInput, ParameterProblem } from "../../core/resolver-types.generated.ts";
import {
  isBlank,
  PARAMETER_TYPES,
  type Parameter,
  quote,
  quoteAll,
  type Reading,
  type RunConfig,
  readItems,
  readValue,
} from "./parameter-values.ts";

// The rules for a version's parameters and for a run's config. Each reports every parameter at fault at once.

export function problemWith(parameter: string, problem: string): ParameterProblem {
  return { parameter, message: `${quote(parameter)} ${problem}.` };
}

export function refuseProblems(code: string, problems: readonly ParameterProblem[]): void {
  if (problems.length === 0) return;
  const parameterErrors = problems.slice(0, LIMITS.pipelineParameters);
  throw new Refusal(code, parameterErrors.map((each) => each.message).join(" "), { fields: { parameterErrors } });
}

function refuseLarge(what: string, value: unknown, limit: number): void {
  if (new TextEncoder().encode(JSON.stringify(value)).length <= limit) return;
  const message = `${what} may take at most ${formatBytes(limit)} as JSON. Keep large data in a workspace file.`;
  throw new Refusal("LIMIT_EXCEEDED", message);
}

function declare(input: ParameterInput): Reading<Parameter> {
  const { code } = input;
  if (!/^[a-z_]\w{0,99}$/i.test(code)) {
    return { problem: "is not a valid code: use up to 100 letters, digits and underscores, with no digit first" };
  }
  const type = PARAMETER_TYPES.find((each) => each === input.type.toLowerCase());
  if (!type) return { problem: `has the type ${quote(input.type)}: use one of ${PARAMETER_TYPES.join(", ")}` };
  if (input.choices?.some(isBlank)) return { problem: "has a blank choice: remove it, and set required to false" };
  const choices = readItems({ type, choices: null }, input.choices ?? []);
  if (choices.problem !== undefined) return { problem: `has a choice that ${choices.problem}` };

  const parameter = {
    code,
    type,
    name: input.name?.trim() || code,
    help: input.help ?? null,
    required: input.required ?? false,
    multiple: input.multiple ?? false,
    choices: choices.value.length > 0 ? [...new Set(choices.value)] : null,
  };
  const fallback = readValue(parameter, input.default);
  if (fallback.problem !== undefined) return { problem: `has a default that ${fallback.problem}` };
  return { value: { ...parameter, default: fallback.value } };
}

/** A version's parameters, with their choices and defaults typed. */
export function declareParameters(inputs: readonly ParameterInput[]): Parameter[] {
  if (inputs.length > LIMITS.pipelineParameters) {
    throw new Refusal("LIMIT_EXCEEDED", `A version has at most ${LIMITS.pipelineParameters} parameters. Remove some.`);
  }
  refuseLarge("A version's parameters", inputs, LIMITS.pipelineParameterBytes);
  const parameters: Parameter[] = [];
  const problems: ParameterProblem[] = [];
  for (const input of inputs) {
    const { value, problem } = declare(input);
    if (problem !== undefined) problems.push(problemWith(input.code, problem));
    else if (parameters.some(({ code }) => code === input.code)) {
      problems.push(problemWith(input.code, "is declared twice: rename or remove one"));
    } else parameters.push(value);
  }
  refuseProblems("INVALID_PARAMETERS", problems);
  return parameters;
}

interface Defaults {
  parameters: readonly Parameter[];
  config: RunConfig;
}

function overlay({ parameters, config: defaults }: Defaults, given: unknown, complete: boolean): RunConfig {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    const fix = typeof given === "string" ? "Parse the text before sending it." : "Send {} for the defaults.";
    throw new Refusal("INVALID_CONFIG", `The config must be a JSON object, keyed by parameter code. ${fix}`);
  }
  refuseLarge("A config", given, LIMITS.pipelineConfigBytes);
  // Maps, because a code such as "constructor" would find something in every object.
  const config = new Map(Object.entries(defaults));
  const rest = new Map(Object.entries(given));
  const problems: ParameterProblem[] = [];
  for (const parameter of parameters) {
    const { code } = parameter;
    const { value, problem } = readValue(parameter, rest.get(code));
    rest.delete(code);
    if (problem !== undefined) problems.push(problemWith(code, problem));
    else if (value !== null) config.set(code, value);
    else if (complete && parameter.required && !config.has(code)) {
      problems.push(problemWith(code, "is required: give it a value"));
    }
  }
  // Among declared parameters a stray key is a typing mistake, which would silently leave the default in force.
  const stray = `is not a parameter of this version, which has ${quoteAll(parameters.map(({ code }) => code))}`;
  for (const [key, value] of rest) {
    if (parameters.length > 0) problems.push(problemWith(key, stray));
    else config.set(key, value);
  }
  refuseProblems("INVALID_CONFIG", problems);
  const merged = Object.fromEntries(config);
  refuseLarge("A config with its defaults", merged, LIMITS.pipelineConfigBytes);
  return merged;
}

/** What a version's runs start from. A required parameter may still lack a value. */
export function versionConfig(parameters: readonly Parameter[], given: unknown): RunConfig {
  const defaults = parameters.filter((each) => each.default !== null).map((each) => [each.code, each.default]);
  return overlay({ parameters, config: Object.fromEntries(defaults) }, given ?? {}, false);
}

/** What a run's code is given: typed values, with the version's own for those left blank. */
export function runConfig(version: Defaults, given: unknown): RunConfig {
  return overlay(version, given, true);
}
