import { type Declaration, type FieldType, NAME, NAME_RULE } from "../../../../contracts/tables/declaration.ts";
import { collect, reject } from "../../../../contracts/tables/problems.ts";
import { showJson } from "../../../components/json.ts";

// A declaration while it is edited. What the user does not touch goes back exactly as it came.

const WORDS = ["label", "description"] as const;
const PLAIN = [...WORDS, "default", "required", "unique", "indexed"] as const;
const BOUNDED = ["min", "max", ...PLAIN] as const;

export const OPTIONS = {
  text: ["minLength", "maxLength", ...PLAIN],
  integer: BOUNDED,
  decimal: ["scale", ...BOUNDED],
  boolean: PLAIN,
  date: BOUNDED,
  timestamp: BOUNDED,
  choice: ["choices", ...PLAIN],
  json: [...WORDS, "default", "required", "indexed"],
  file: ["maxBytes", ...WORDS, "required"],
  reference: ["table", ...PLAIN],
  sequence: ["format", "digits", ...WORDS],
} as const satisfies Record<FieldType, readonly string[]>;

export type Option = (typeof OPTIONS)[FieldType][number];

export interface FieldDraft {
  /** Stays through a rename. */
  key: string;
  name: string;
  type: FieldType;
  /** Absent for a new field. */
  stored?: { name: string; type: FieldType; options: Record<string, unknown> };
  /** As they were typed. A ticked box is "true". */
  edits: Partial<Record<Option, string>>;
}

export interface Draft {
  name: string;
  stored?: { name: string; declaration: Declaration };
  settings: Omit<Declaration, "fields" | "rules" | "amount" | "balanced">;
  fields: FieldDraft[];
  /** JSON, or nothing for the defaults. */
  rules: string;
  /** These two name fields by their keys. */
  amount?: string;
  balanced?: boolean | string[];
}

export const newField = (): FieldDraft => ({ key: crypto.randomUUID(), name: "", type: "text", edits: {} });

export function draftOf(stored?: Draft["stored"]): Draft {
  if (!stored) return { name: "", settings: {}, fields: [newField()], rules: "" };
  const { fields, rules, amount, balanced, ...settings } = stored.declaration;
  return {
    name: stored.name,
    stored,
    settings,
    fields: Object.entries(fields).map(([name, options]) => {
      const { type } = options;
      return { key: name, name, type, stored: { name, type, options }, edits: {} };
    }),
    rules: rules ? showJson(rules) : "",
    amount: amount ?? (settings.kind === "ledger" ? "amount" : undefined),
    balanced,
  };
}

/** A bound or a default means something else in another type. */
const VALUES: Option[] = ["min", "max", "default"];

export function withType(field: FieldDraft, type: FieldType): FieldDraft {
  const kept = Object.entries(field.edits).filter(([option]) => !VALUES.includes(option as Option));
  return { ...field, type, edits: Object.fromEntries(kept) };
}

const storedOption = ({ stored, type }: FieldDraft, option: Option): unknown =>
  stored?.type === type || !VALUES.includes(option) ? stored?.options[option] : undefined;

export function optionText(field: FieldDraft, option: Option): string {
  const edited = field.edits[option];
  const value = storedOption(field, option);
  if (edited !== undefined || value === undefined) return edited ?? "";
  if (option === "default" && field.type === "json") return JSON.stringify(value);
  return Array.isArray(value) ? value.join("\n") : String(value);
}

function parsed(path: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    return reject(path, `is not valid JSON: ${(error as Error).message}`);
  }
}

export const FLAGS: Option[] = ["required", "unique", "indexed"];
const COUNTS: Option[] = ["minLength", "maxLength", "scale", "maxBytes", "digits"];

/** Text that is not what its option needs stays text, for the plan to refuse. */
function optionValue(path: string, field: FieldDraft, option: Option): unknown {
  const text = field.edits[option];
  if (text === undefined) return storedOption(field, option);
  if (text.trim() === "") return undefined;
  if (option === "choices") return text.split("\n").flatMap((choice) => choice.trim() || []);
  if (FLAGS.includes(option) || (option === "default" && field.type === "boolean")) return text === "true";
  if (option === "default" && field.type === "json") return parsed(`${path}.default`, text);
  const isWhole = COUNTS.includes(option) || (VALUES.includes(option) && field.type === "integer");
  return isWhole && /^-?\d{1,15}$/.test(text.trim()) ? Number(text) : text;
}

function fieldOf(draft: Draft, field: FieldDraft): [string, object] {
  const { name, type, stored } = field;
  const path = `fields.${name}`;
  if (!NAME.test(name)) reject(path, NAME_RULE);
  if (draft.fields.find((other) => other.name === name) !== field) reject(path, "is the name of two fields");
  const options = Object.fromEntries(OPTIONS[type].map((option) => [option, optionValue(path, field, option)]));
  if (draft.stored && options.table === draft.stored.name) options.table = draft.name;
  const renamedFrom = stored && stored.name !== name ? stored.name : stored?.options.renamedFrom;
  return [name, { type, ...options, renamedFrom }];
}

/** The fields that a ledger could sum. */
export const summable = ({ fields }: Draft): FieldDraft[] =>
  fields.filter(({ type }) => type === "integer" || type === "decimal");

export function amountField(draft: Draft): FieldDraft | undefined {
  const fields = summable(draft);
  return fields.find(({ key }) => key === draft.amount) ?? fields.find(({ name }) => name === "amount") ?? fields[0];
}

function ledgerOf(draft: Draft) {
  const { balanced, fields, stored, settings } = draft;
  const amount = amountField(draft)?.name;
  const names =
    Array.isArray(balanced) && balanced.flatMap((key) => fields.find((each) => each.key === key)?.name ?? []);
  return {
    operations: settings.operations?.filter((operation) => operation !== "update" && operation !== "delete"),
    amount: amount === "amount" && !stored?.declaration.amount ? undefined : amount,
    balanced: names || balanced,
  };
}

/** `tables`, as veranda.json has it. The fields of the problems that it throws are paths from the table on. */
export function tablesOf(draft: Draft): Record<string, unknown> {
  const { name, stored, settings, rules } = draft;
  if (!NAME.test(name)) reject("name", NAME_RULE);
  const declaration = {
    ...settings,
    ...(stored && stored.name !== name && { renamedFrom: stored.name }),
    fields: Object.fromEntries(collect(draft.fields, (field) => fieldOf(draft, field))),
    rules: rules.trim() ? parsed("rules", rules) : undefined,
    ...(settings.kind === "ledger" && ledgerOf(draft)),
  };
  // Through JSON, which drops what is undefined.
  return JSON.parse(JSON.stringify({ [name]: declaration }));
}
