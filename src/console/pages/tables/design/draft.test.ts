import { expect, test } from "vitest";
import type { Declaration } from "../../../../contracts/tables/declaration.ts";
import { draftOf, tablesOf, withType } from "./draft.ts";

const declaration: Declaration = {
  kind: "ledger",
  balanced: ["currency"],
  fields: {
    amount: { type: "decimal", required: true, min: "-1.50", default: 0 },
    currency: { type: "choice", choices: [" KES", "a\nb"], renamedFrom: "unit", unique: false },
    reverses: { type: "reference", table: "books" },
  },
  rules: { viewer: {} },
};
const draft = draftOf({ name: "books", declaration });
const [amount, currency, reverses] = draft.fields;

test("what is not edited stays as it was declared", () => expect(tablesOf(draft)).toEqual({ books: declaration }));

test("a rename is declared, and what named the old name follows it", () => {
  const fields = [{ ...amount, name: "value" }, { ...currency, name: "money" }, reverses];
  expect(tablesOf({ ...draft, name: "journal", fields }).journal).toMatchObject({
    renamedFrom: "books",
    amount: "value",
    balanced: ["money"],
    fields: { value: { renamedFrom: "amount" }, money: { renamedFrom: "currency" }, reverses: { table: "journal" } },
  });
});

test("another type keeps only the options that still mean the same", () => {
  const { books } = tablesOf({ ...draft, fields: [withType(amount, "date")] });
  expect(books.fields).toEqual({ amount: { type: "date", required: true } });
});

test.each([
  [{ name: "my books" }, "must start with a letter"],
  [{ fields: [amount, { ...currency, name: "amount" }] }, "is the name of two fields"],
  [{ rules: "{" }, '"rules" is not valid JSON'],
])("a draft is refused: %#", (part, message) => expect(() => tablesOf({ ...draft, ...part })).toThrow(message));
