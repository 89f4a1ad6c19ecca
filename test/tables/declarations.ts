import * as fc from "fast-check";

// Random declarations, each field with a value that fits it.

const NASTY = `'"; -- \\ é`;
const TABLES = ["a", "b", "c"];
const FIELDS = ["amount", "x", "y", "select", "Z"];

const KINDS = [
  [{ type: "text" }, NASTY],
  [{ type: "text", maxLength: 30, minLength: 1 }, "7"],
  [{ type: "integer", min: -5 }, 7],
  [{ type: "decimal", scale: 2, max: 100 }, "7.25"],
  [{ type: "decimal" }, "7"],
  [{ type: "boolean" }, true],
  [{ type: "date", min: "2000-01-01" }, "2026-02-28"],
  [{ type: "timestamp" }, "2026-02-28T07:30:00.000Z"],
  [{ type: "choice", choices: ["7", "KE", NASTY] }, "KE"],
  [{ type: "json" }, { [NASTY]: [1] }],
  [{ type: "reference", table: "countries" }, "KE"],
];

const plain = fc
  .tuple(fc.constantFrom(...KINDS), fc.subarray(["required", "unique", "indexed", "default"]))
  .map(([[base, value], flags]) => {
    const field = { ...base };
    for (const flag of flags) if (flag !== "unique" || base.type !== "json") field[flag] = true;
    if (field.default || field.required) field.default = value;
    return { field, value };
  });
const special = fc
  .constantFrom(
    { type: "sequence" },
    { type: "sequence", format: `${NASTY}{year}/{number}` },
    { type: "file" },
    ...TABLES.map((table) => ({ type: "reference", table })),
  )
  .map((field) => ({ field: { ...field }, value: undefined }));

const some = (keys: string[], value) =>
  fc.dictionary(fc.constantFrom(...keys), value, { minKeys: 1, noNullPrototype: true });

const table = fc.record({
  kind: fc.constantFrom("simple", "history", "history", "ledger"),
  key: fc.constantFrom("uuid", "uuid", "uuid", "serial"),
  fields: some(FIELDS, fc.oneof(plain, plain, special)),
});

function settle(drawn) {
  const tables = {};
  const values = {};
  for (const [name, { kind, key, fields: given }] of Object.entries(drawn)) {
    const amount = { field: { type: "integer", required: true, default: 7 }, value: 7 };
    const fields = Object.entries({ ...given, ...(kind === "ledger" && { amount }) });
    const reachable = (field) =>
      TABLES.includes(field.table) && !drawn[field.table] ? { ...field, table: name } : { ...field };
    tables[name] = {
      kind,
      key,
      fields: Object.fromEntries(fields.map(([name, { field }]) => [name, reachable(field)])),
    };
    values[name] = Object.fromEntries(fields.map(([name, { value }]) => [name, value]));
  }
  return { tables, values };
}

/** Marks what is new in `after` as renamed from what is gone, as far as both go. */
function rename(before, after): void {
  const gone = Object.keys(before).filter((name) => !after[name]);
  for (const name of Object.keys(after).filter((name) => !before[name])) {
    if (gone.length > 0) after[name].renamedFrom = gone.pop();
  }
}

export const pairs = fc.tuple(some(TABLES, table), some(TABLES, table), fc.boolean()).map(([one, other, renames]) => {
  const [first, { tables: second }] = [settle(one), settle(other)];
  if (renames) {
    rename(first.tables, second);
    for (const [name, { renamedFrom, fields }] of Object.entries(second)) {
      rename(first.tables[renamedFrom ?? name]?.fields ?? {}, fields);
    }
  }
  return { first: first.tables, values: first.values, second };
});
