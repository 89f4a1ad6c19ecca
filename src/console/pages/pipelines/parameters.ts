import { type Option, type ValueSpec, YES_OR_NO } from "../../components/value-field.tsx";
import type { Parameter } from "./pipeline.ts";

const HINTS: Partial<Record<Parameter["type"], string>> = {
  int: "A whole number.",
  float: "A number, such as 0.5.",
  file: "The path of one of this workspace's files.",
};

export function valueIn(config: unknown, code: string): unknown {
  return config && Object.hasOwn(config, code) ? (config as Record<string, unknown>)[code] : undefined;
}

const textsOf = (value: unknown): string[] => (value == null ? [] : [value].flat().map(String));

/**
 * @param fallback What the server takes if the field is left blank.
 * @param datasets With their ids as values.
 */
export function specOf(
  parameter: Parameter,
  value: unknown,
  fallback: unknown,
  datasets: (Option & { slug: string })[],
): ValueSpec {
  const { name, type, help, required, multiple, choices } = parameter;
  const initial = textsOf(value ?? fallback);
  const chosen = choices?.length ? textsOf(choices).map((text) => ({ value: text, label: text })) : undefined;
  // A config may name a dataset by either.
  const known = datasets.map(({ slug, ...option }) => (initial.includes(slug) ? { ...option, value: slug } : option));
  const options = chosen ?? (type === "bool" ? YES_OR_NO : type === "dataset" ? known : undefined);
  const shape = !multiple ? "one" : options && type !== "bool" ? "ticks" : "list";
  const defaults = textsOf(fallback).map((text) => options?.find(({ value }) => value === text)?.label ?? text);
  const canBeBlank = shape !== "one" || !options;
  const when = shape === "ticks" ? "If none is ticked" : "If left empty";
  const blank = canBeBlank && defaults.length > 0 ? `${when}: ${defaults.join(", ")}.` : undefined;
  const none = options?.length === 0 ? "This workspace has no datasets yet." : undefined;
  return {
    label: name,
    hint: [help ?? (chosen ? undefined : HINTS[type]), blank, none].filter(Boolean).join(" "),
    isRequired: required,
    hasDefault: defaults.length > 0,
    shape,
    options,
    initial: multiple && !options && initial.length === 0 ? [""] : initial,
  };
}

/** The server reads numbers and booleans from their text. */
export function configOf(parameters: Parameter[], textsFor: (code: string) => string[]): Record<string, unknown> {
  return Object.fromEntries(
    parameters.flatMap(({ code, multiple }) => {
      const texts = textsFor(code).filter((text) => text.trim());
      return texts.length === 0 ? [] : [[code, multiple ? texts : texts[0]]];
    }),
  );
}
