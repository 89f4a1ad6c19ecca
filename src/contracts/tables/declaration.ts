import * as v from "valibot";
import { flag, isRecord, textOf, wholeNumber } from "../forgiving.ts";
import { LIMITS } from "../limits.ts";

// The shape of `tables` in veranda.json. What must agree between its parts is in reading.ts.

export const OPERATIONS = ["get", "list", "aggregate", "create", "update", "delete"] as const;
export type Operation = (typeof OPERATIONS)[number];

export const ACTIONS = ["read", "create", "update", "delete"] as const;
export type Action = (typeof ACTIONS)[number];

export const NAME = new RegExp(`^[A-Za-z][A-Za-z0-9_]{0,${LIMITS.tableNameLength - 1}}$`);
export const NAME_RULE = `must start with a letter, and hold up to ${LIMITS.tableNameLength} letters, digits or "_". Put other text in "label"`;

const about = <Schema extends v.GenericSchema>(schema: Schema, text: string) =>
  v.optional(v.pipe(schema, v.description(text)));
const oneOf = <const Options extends readonly string[]>(options: Options) =>
  v.picklist(options, `must be one of ${options.join(", ")}`);

function closed<const Entries extends v.ObjectEntries>(entries: Entries) {
  return v.strictObject(entries, ({ expected }) => {
    if (expected === "never") return `is not one of ${Object.keys(entries).join(", ")}`;
    return expected === "Object" ? "must be an object" : "is required";
  });
}

const name = v.pipe(v.string("must be text"), v.regex(NAME, NAME_RULE));
const list = <Item extends v.GenericSchema>(item: Item) => v.array(item, "must be a list");
const words = {
  label: about(textOf(200), "What people see in place of the name."),
  description: about(textOf(2000), "Help for those who fill it in."),
  renamedFrom: about(name, "Its earlier name. Renaming keeps the data."),
};
const required = about(flag, "Whether every row needs a value.");
const indexed = about(flag, "Makes filtering and sorting by it quick in a large table.");
const plain = {
  ...words,
  required,
  indexed,
  unique: about(flag, "Whether no two rows may have the same value."),
  default: about(v.unknown(), 'For a new row that leaves the field out. A date or a timestamp may say "now".'),
};
const bound = v.union([v.number(), v.string()], "must be a number or text");
const bounded = { ...plain, min: about(bound, "The least value."), max: about(bound, "The greatest value.") };
const length = wholeNumber(0, LIMITS.rowBytes);

const FIELDS = [
  closed({ type: v.literal("text"), ...plain, minLength: v.optional(length), maxLength: v.optional(length) }),
  closed({ type: v.literal("integer"), ...bounded }),
  closed({ type: v.literal("decimal"), ...bounded, scale: about(wholeNumber(0, 18), "Digits after the point.") }),
  closed({ type: v.literal("boolean"), ...plain }),
  closed({ type: v.literal("date"), ...bounded }),
  closed({ type: v.literal("timestamp"), ...bounded }),
  closed({
    type: v.literal("choice"),
    ...plain,
    choices: v.pipe(
      list(v.pipe(textOf(200), v.minLength(1, "is empty"))),
      v.minLength(1, "is empty"),
      v.maxLength(LIMITS.fieldChoices, `holds at most ${LIMITS.fieldChoices}. For more, refer to a table`),
    ),
  }),
  closed({ type: v.literal("json"), ...words, required, indexed, default: plain.default }),
  closed({
    type: v.literal("file"),
    ...words,
    required,
    maxBytes: about(wholeNumber(1, LIMITS.uploadBytes), "The size of the largest file that it takes."),
  }),
  closed({
    type: v.literal("reference"),
    ...plain,
    table: v.pipe(name, v.description("A table of the workspace, or countries, currencies, languages or timeZones.")),
  }),
  closed({
    type: v.literal("sequence"),
    ...words,
    format: about(textOf(100), "Such as PO/{year}/{number}. With {year} or {month}, numbers start again in each."),
    digits: about(wholeNumber(1, 12), "The number is padded with zeros to this length. By default, 4."),
  }),
] as const;

export const FIELD_TYPES = FIELDS.map(({ entries }) => entries.type.literal);
const FieldSchema = v.variant("type", FIELDS, `must have a type: one of ${FIELD_TYPES.join(", ")}`);

const rule = about(
  v.union([flag, v.literal("own"), v.record(v.string(), v.unknown())], 'must be true, false, "own" or a filter'),
  'true, false, "own" for the rows that the person created, or a filter. By default, false.',
);
const RoleRules = v.optional(closed({ read: rule, create: rule, update: rule, delete: rule }));

const TableSchema = closed({
  ...words,
  kind: about(oneOf(["simple", "history", "ledger"]), "history keeps every change. A ledger's rows never change."),
  key: about(oneOf(["uuid", "serial"]), "What a row's id is: a UUIDv7, or 1, 2, 3."),
  fields: v.record(name, FieldSchema, "must be an object"),
  operations: about(list(oneOf(OPERATIONS)), "What may be done with it, by anyone. By default, everything."),
  rules: about(
    closed({ viewer: RoleRules, editor: RoleRules }),
    "Which rows each role may touch. A role that is left out has its default: viewers read, and editors do everything.",
  ),
  amount: about(name, "Of a ledger: the integer or decimal field that is summed."),
  balanced: about(
    v.union([flag, list(name)], "must be true, false or a list of fields"),
    "Of a ledger: each entry's amounts must sum to zero, in all or for each value of these fields.",
  ),
});

export const DeclarationsSchema = v.record(name, TableSchema, "must be an object");

export type Field = v.InferOutput<typeof FieldSchema>;
export type FieldType = Field["type"];
export type Declaration = v.InferOutput<typeof TableSchema>;
export type Rule = NonNullable<v.InferOutput<typeof rule>>;

/** A name that an object's prototype has too, such as `toString`, finds nothing. */
export const own = <Value>(record: Readonly<Record<string, Value>>, key: string): Value | undefined =>
  isRecord(record) && Object.hasOwn(record, key) ? record[key] : undefined;
