import { expect, test } from "vitest";
import { modelOf } from "../../../../contracts/tables/columns.ts";
import { merge, newTexts, sumOf, textsOf, valuesOf } from "./texts.ts";

const fields = {
  at: { type: "timestamp", default: "now" },
  people: { type: "integer", default: 1 },
  answers: { type: "json" },
} as const;
const model = modelOf("visits", { fields }, new Map());

test("a new row leaves now to the server, and a default that was erased stays empty", () => {
  expect(valuesOf(model, newTexts(model))).toEqual({ people: "1", answers: null });
  expect(valuesOf(model, { ...newTexts(model), people: "" })).toEqual({ people: null, answers: null });
});

test("an edit sends only what was typed, so a time keeps its milliseconds", () => {
  const base = textsOf(model, { at: "2026-03-01T09:30:00.123Z", people: 2, answers: "" });
  expect(valuesOf(model, { ...base, people: "3" }, base)).toEqual({ people: "3" });
});

test("a merge keeps all typing, and only different changes of one field clash", () => {
  const [base, mine, theirs] = ["0000", "1011", "0212"].map((texts) => ({ ...[...texts] }));
  expect(merge(base, mine, theirs)).toEqual({ texts: { ...[..."1211"] }, clashes: ["3"] });
});

test.each([
  [["0.1", "0.2", "-0.3"], "0"],
  [["100", "", "-", "1,5"], "100"],
  [["-.5", "+0.25"], "-0.25"],
  [["12345678901234567890.01", "1"], "12345678901234567891.01"],
])("the sum of %j is %s", (texts, sum) => expect(sumOf(texts)).toBe(sum));
