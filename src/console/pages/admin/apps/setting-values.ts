import { showJson } from "../../../components/json.ts";
import { type ValueSpec, YES_OR_NO } from "../../../components/value-field.tsx";
import type { App } from "./app.ts";

export type Definition = App["settings"]["definitions"][number];

const kindOf = ({ type }: Definition) => type.replace(/\W+$/, "");
const isList = ({ type }: Definition) => type.endsWith("[]");
const NOUNS: Record<string, string> = { int: "A whole number", float: "A number", json: "A JSON object or list" };

function hintOf(definition: Definition): string {
  const { min, max } = definition.validation as { min?: number; max?: number };
  const noun = NOUNS[kindOf(definition)];
  const range = [min !== undefined && `at least ${min}`, max !== undefined && `at most ${max}`];
  const form =
    definition.sensitive && isList(definition)
      ? "A list, as JSON."
      : noun && `${[noun, ...range].filter(Boolean).join(", ")}.`;
  return [definition.description, form].filter(Boolean).join(" ");
}

function textsOf(definition: Definition, value: unknown): string[] {
  const kind = kindOf(definition);
  if (value == null || definition.sensitive) return [];
  if (kind === "json") return [showJson(value)];
  if (kind === "KVPair") return (value as { key: string; value: string }[]).flatMap(({ key, value }) => [key, value]);
  return [value].flat().map(String);
}

/** A sensitive setting of any type is one masked field, which starts empty. */
export function specOf(definition: Definition, value: unknown): ValueSpec {
  const { key, label, required, sensitive } = definition;
  const kind = kindOf(definition);
  const hasLines = kind === "json" || (definition.uiHints as { inputType?: unknown }).inputType === "textarea";
  const common = {
    label: label ?? key,
    hint: hintOf(definition),
    isRequired: required,
    initial: textsOf(definition, value),
  };
  if (sensitive) {
    return {
      ...common,
      input: hasLines && kind === "string" ? "lines" : "password",
      placeholder: value == null ? "" : "•••••••• Leave it empty to keep it",
    };
  }
  const allowed = (definition.validation as { enum?: unknown[] }).enum?.map((each) => ({
    value: String(each),
    label: String(each),
  }));
  return {
    ...common,
    shape: kind === "KVPair" ? "pairs" : isList(definition) ? "list" : "one",
    input: hasLines ? "lines" : "text",
    options: kind === "bool" ? YES_OR_NO : kind === "json" || kind === "KVPair" ? undefined : allowed,
  };
}

/** Text that does not spell a value goes as it is, and the server says what the field takes. */
function typed(kind: string, text: string): unknown {
  if (kind === "string") return text;
  if (kind === "int" || kind === "float") {
    return /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) && Number.isFinite(Number(text))
      ? Number(text)
      : text;
  }
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

const lines = (texts: string[]) => JSON.stringify(texts.map((text) => text.replace(/\r\n?/g, "\n")));

/** Undefined for a setting that was left alone, so that a default is not frozen and a secret is kept. Null clears. */
export function changeOf(definition: Definition, value: unknown, texts: string[]): unknown {
  const kind = kindOf(definition);
  const before = textsOf(definition, value);
  if (definition.sensitive || !isList(definition)) {
    const [text = ""] = texts;
    if (lines([text]) === lines([before[0] ?? ""])) return undefined;
    return text === "" ? null : typed(isList(definition) ? "json" : kind, text);
  }
  if (lines(texts) === lines(before)) return undefined;
  if (kind !== "KVPair") return texts.filter((text) => text !== "").map((text) => typed(kind, text));
  const pairs = texts.flatMap((key, place) => (place % 2 ? [] : [{ key, value: texts[place + 1] }]));
  return pairs.filter(({ key, value }) => key || value);
}
