import { RE2JS } from "re2js";
import * as v from "valibot";
import { flag, isRecord, lenientObject, shaped, textOf, wholeNumber } from "./forgiving.ts";
import { formatBytes, LIMITS } from "./limits.ts";

/** What a reply shows in place of a sensitive value. */
export const MASK = "********";

const isPair = (value: unknown): boolean =>
  isRecord(value) &&
  typeof value.key === "string" &&
  typeof value.value === "string" &&
  Object.keys(value).length === 2;

const KINDS = {
  string: { fits: (value: unknown) => typeof value === "string", noun: "text" },
  int: { fits: Number.isSafeInteger, noun: "a whole number" },
  float: { fits: Number.isFinite, noun: "a number" },
  bool: { fits: (value: unknown) => typeof value === "boolean", noun: "true or false" },
  json: { fits: (value: unknown) => typeof value === "object" && value !== null, noun: "a JSON object or list" },
  KVPair: { fits: isPair, noun: 'a pair of texts such as {"key": "a", "value": "b"}' },
};

export const SETTING_TYPES = [
  ...["string", "string!", "int", "int!", "float", "float!", "bool", "bool!", "json", "json!"],
  ...["string[]", "int[]", "float[]", "bool[]", "KVPair[]"],
];

const OTHER_NAMES = new Map(Object.entries({ integer: "int", number: "float", boolean: "bool", kvpair: "KVPair" }));

/** RE2 matches in time that grows with the text times the program, so a bound on both bounds the whole. */
function patternProblem(pattern: string): string | undefined {
  try {
    if (compile(pattern).programSize() <= LIMITS.settingPatternSteps) return undefined;
    return `repeats too much, and compiles to over ${LIMITS.settingPatternSteps} steps: simplify it`;
  } catch (error) {
    return `is not an RE2 pattern, which has no lookaround or backreferences (${(error as Error).message})`;
  }
}

const compile = (pattern: string): RE2JS => RE2JS.compile(RE2JS.translateRegExp(pattern));
const bound = v.optional(v.number("must be a number"));
const length = v.optional(wholeNumber(0, LIMITS.appSettingsBytes));

const Validation = lenientObject(
  {
    min: bound,
    max: bound,
    minLength: length,
    maxLength: length,
    minItems: length,
    maxItems: length,
    pattern: v.optional(textOf(LIMITS.settingPatternLength)),
    enum: v.optional(v.pipe(v.array(v.unknown(), "must be a list"), v.nonEmpty("must not be empty"))),
    required: v.optional(flag),
  },
  // A misspelt rule would otherwise let every value through.
  {
    isClosed: true,
    aliases: { minimum: "min", maximum: "max", regex: "pattern", options: "enum", allowedValues: "enum" },
  },
);

const Shape = lenientObject(
  {
    key: shaped(/^[a-z][\w.-]*$/i, 100, 'must start with a letter, and hold only letters, digits, ".", "_" and "-"'),
    type: v.pipe(
      v.string("must be text"),
      v.transform((type) =>
        type
          .trim()
          .toLowerCase()
          .replace(/^\w+/, (name) => OTHER_NAMES.get(name) ?? name),
      ),
      v.picklist(SETTING_TYPES, `must be one of ${SETTING_TYPES.join(", ")}`),
    ),
    label: v.optional(textOf(LIMITS.nameLength)),
    description: v.optional(textOf(LIMITS.descriptionLength)),
    default: v.optional(v.unknown()),
    required: v.optional(flag, false),
    sensitive: v.optional(flag, false),
    validation: v.optional(Validation, {}),
    uiHints: v.optional(v.custom<Record<string, unknown>>(isRecord, "must be an object"), {}),
  },
  { aliases: { name: "key", defaultValue: "default", isSensitive: "sensitive", secret: "sensitive" } },
);

export type SettingDefinition = v.InferOutput<typeof Shape>;
type Rules = SettingDefinition["validation"];

function rangeProblem(size: number, least = -Infinity, most = Infinity, verb = "be", unit = ""): string | undefined {
  if (size < least) return `must ${verb} at least ${least}${unit}`;
  return size > most ? `must ${verb} at most ${most}${unit}` : undefined;
}

function ruleProblem(value: unknown, rules: Rules, pattern: RE2JS | undefined): string | undefined {
  if (rules.enum && typeof value !== "object" && !rules.enum.includes(value)) {
    return `must be one of ${rules.enum.map((option) => JSON.stringify(option)).join(", ")}`;
  }
  if (typeof value === "number") return rangeProblem(value, rules.min, rules.max);
  if (typeof value !== "string") return undefined;
  const { minLength = rules.min, maxLength = rules.max } = rules;
  const problem = rangeProblem([...value].length, minLength, maxLength, "have", " characters");
  return problem ?? (pattern?.test(value) === false ? `must match ${rules.pattern}` : undefined);
}

const ESCAPED_NUL = /(?<!\\)(\\\\)*\\u0000/;

export const jsonBytes = (value: unknown): number => new TextEncoder().encode(JSON.stringify(value)).length;

/** Why the value will not do, as the end of a sentence about the setting. It never quotes the value. */
export function valueProblem({ type, required, validation }: SettingDefinition, value: unknown): string | undefined {
  const { fits, noun } = KINDS[type.replace(/\W+$/, "") as keyof typeof KINDS];
  const isList = type.endsWith("[]");
  if (isList ? !Array.isArray(value) : !fits(value)) return `must be ${isList ? `a list, each item ${noun}` : noun}`;
  if (required && value === "") return "must not be empty";
  if (jsonBytes(value) > LIMITS.appSettingsBytes) return `is over ${formatBytes(LIMITS.appSettingsBytes)}`;
  if (ESCAPED_NUL.test(JSON.stringify(value))) return "must not hold the NUL character (U+0000)";
  const pattern = validation.pattern === undefined ? undefined : compile(validation.pattern);
  if (!isList) return ruleProblem(value, validation, pattern);

  const items = value as unknown[];
  for (const [place, item] of items.entries()) {
    const problem = fits(item) ? ruleProblem(item, validation, pattern) : `must be ${noun}`;
    if (problem) return `has an item, number ${place + 1}, that ${problem}`;
  }
  const keys = type === "KVPair[]" ? (items as { key: string }[]).map(({ key }) => key) : [];
  if (new Set(keys).size < keys.length) return "has two pairs with the same key";
  return rangeProblem(items.length, validation.minItems, validation.maxItems, "have", " items");
}

function definitionProblem(definition: SettingDefinition): [path: string, message: string] | undefined {
  const { validation: rules, key } = definition;
  if (key.startsWith("docker.") && (key !== "docker.image.stage" || definition.sensitive)) {
    return ["key", 'must not start with "docker.", which is for the settings that Veranda adds'];
  }
  for (const measure of ["", "Length", "Items"] as const) {
    const isEmpty = (rules[`min${measure}`] ?? -Infinity) > (rules[`max${measure}`] ?? Infinity);
    if (isEmpty) return [`validation.min${measure}`, `is above max${measure}`];
  }
  const badPattern = rules.pattern === undefined ? undefined : patternProblem(rules.pattern);
  if (badPattern) return ["validation.pattern", badPattern];
  const badDefault = definition.default === undefined ? undefined : valueProblem(definition, definition.default);
  return badDefault === undefined ? undefined : ["default", badDefault];
}

const RULE = /^((min|max)(_?length|_?items)?|pattern|enum|options)$/i;

/** A rule that is written beside `validation` counts as if it were inside. */
function withRulesInside(given: unknown): unknown {
  if (!isRecord(given)) return given;
  const outside = Object.entries(given).filter(([name]) => RULE.test(name));
  const inside = given.validation ?? {};
  if (outside.length === 0 || !isRecord(inside)) return given;
  return { ...given, validation: { ...Object.fromEntries(outside), ...inside } };
}

export const SettingDefinition = v.pipe(
  v.unknown(),
  v.transform(withRulesInside),
  Shape,
  v.rawTransform(({ dataset: { value }, addIssue }): SettingDefinition => {
    const required = value.required || value.type.endsWith("!") || value.validation.required === true;
    const definition = { ...value, required };
    const [key, message] = definitionProblem(definition) ?? [];
    if (key && message) addIssue({ message, path: [{ type: "object", origin: "value", input: value, key, value }] });
    return definition;
  }),
);

/** Every app has this setting. */
export const IMAGE_STAGE: SettingDefinition = {
  key: "docker.image.stage",
  type: "string",
  label: "Image stage",
  description: "The tag of the image to run, such as latest, pre-release or testing.",
  required: false,
  sensitive: false,
  validation: { pattern: "^\\w[\\w.-]*$", maxLength: 128 },
  uiHints: {},
};
