// What one parameter accepts. An HTML form sends every value as text, so text that spells a value counts as it.

export type Scalar = string | number | boolean;
export type Value = Scalar | Scalar[];
export type RunConfig = Record<string, unknown>;
export type ParameterType = "bool" | "dataset" | "file" | "float" | "int" | "str";

export interface Parameter {
  code: string;
  name: string;
  type: ParameterType;
  help: string | null;
  required: boolean;
  multiple: boolean;
  choices: Scalar[] | null;
  default: Value | null;
}

/** A `problem` is the end of a sentence whose subject is the value. */
export type Reading<Read> = { value: Read; problem?: undefined } | { value?: undefined; problem: string };

const BOOLEANS = new Map([
  ...["true", "on", "yes", "1"].map((word) => [word, true] as const),
  ...["false", "off", "no", "0"].map((word) => [word, false] as const),
]);

function toNumber(given: Scalar, spelling: RegExp): number | undefined {
  const number = typeof given === "string" && spelling.test(given.trim()) ? Number(given) : given;
  // Adding 0 turns -0, which JSON cannot keep, into 0.
  return typeof number === "number" && Number.isFinite(number) ? number + 0 : undefined;
}

function toInteger(given: Scalar): number | undefined {
  const number = toNumber(given, /^[+-]?\d+(\.0)?$/);
  return Number.isSafeInteger(number) ? number : undefined;
}

/** Of numbers, only a whole one is taken as text: 1.10 would arrive as "1.1". */
function toText(given: Scalar): string | undefined {
  return typeof given === "string" || Number.isSafeInteger(given) ? String(given) : undefined;
}

const TYPES: Record<ParameterType, { wanted: string; read(given: Scalar): Scalar | undefined }> = {
  bool: { wanted: "true or false", read: (given) => BOOLEANS.get(String(given).trim().toLowerCase()) },
  dataset: { wanted: "a dataset's slug or id", read: toText },
  file: { wanted: "the path of a workspace file", read: toText },
  float: {
    wanted: "a number with a decimal point and no separators, such as 1234.5",
    read: (given) => toNumber(given, /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i),
  },
  int: { wanted: "a whole number of at most 15 digits, with no separators", read: toInteger },
  str: { wanted: "text", read: toText },
};

export const PARAMETER_TYPES = Object.keys(TYPES) as ParameterType[];

/** A value as JSON, cut short, for a message. */
export function quote(value: unknown): string {
  const json = JSON.stringify(value);
  return json.length > 60 ? `${json.slice(0, 60).toWellFormed()}…` : json;
}

export function quoteAll(values: readonly unknown[]): string {
  const shown = values.slice(0, 10).map(quote).join(", ");
  return values.length > 10 ? `${shown} and ${values.length - 10} more` : shown;
}

export function isBlank(given: unknown): boolean {
  return given === undefined || given === null || (typeof given === "string" && given.trim() === "");
}

const comparable = (value: Scalar): Scalar => (typeof value === "string" ? value.normalize("NFC") : value);

/** Reads each item as the type, and as one of the choices if there are some. */
export function readItems(
  { type, choices }: Pick<Parameter, "type" | "choices">,
  items: readonly unknown[],
): Reading<Scalar[]> {
  const offered = choices && new Map(choices.map((choice) => [comparable(choice), choice]));
  const values: Scalar[] = [];
  for (const item of items) {
    const value = typeof item === "object" ? undefined : TYPES[type].read(item as Scalar);
    if (value === undefined) return { problem: `must be ${TYPES[type].wanted}, not ${quote(item)}` };
    const chosen = offered ? offered.get(comparable(value)) : value;
    if (chosen === undefined) return { problem: `must be one of ${quoteAll(choices ?? [])}, not ${quote(item)}` };
    values.push(chosen);
  }
  return { value: values };
}

/**
 * The typed value, or null for a field left blank. A form does not tell one value from a list of one, so
 * neither does this.
 */
export function readValue(
  parameter: Pick<Parameter, "type" | "choices" | "multiple">,
  given: unknown,
): Reading<Value | null> {
  const items = (Array.isArray(given) ? given : [given]).filter((item) => !isBlank(item));
  if (items.length > 1 && !parameter.multiple) return { problem: `must be one value, not a list of ${items.length}` };
  const read = readItems(parameter, items);
  if (read.problem !== undefined) return read;
  return { value: parameter.multiple && items.length > 0 ? read.value : (read.value[0] ?? null) };
}
