import * as fc from "fast-check";
import { expect, test } from "vitest";
import { configOf, specOf, valueIn } from "./parameters.ts";

const parameter = (more: object) =>
  ({ code: "p", name: "P", type: "str", required: false, multiple: false, ...more }) as never;
const DATASETS = [{ value: "1", slug: "visits", label: "Visits" }];

test.each([
  [{ type: "int" }, undefined, 5, { shape: "one", initial: ["5"], hint: "A whole number. If left empty: 5." }],
  [{ type: "int" }, 0, 5, { initial: ["0"] }],
  [{ type: "bool" }, false, true, { initial: ["false"], options: [{ label: "Yes" }, { label: "No" }] }],
  [{ multiple: true }, undefined, undefined, { shape: "list", initial: [""] }],
  [{ multiple: true, choices: [1, 2] }, [2], undefined, { shape: "ticks", initial: ["2"] }],
  [{ type: "dataset" }, "1", undefined, { options: [{ value: "1", label: "Visits" }] }],
  [{ type: "dataset" }, "visits", undefined, { options: [{ value: "visits", label: "Visits" }] }],
])("the field for %j with the value %j and the default %j", (declared, value, fallback, expected) => {
  expect(specOf(parameter(declared), value, fallback, DATASETS)).toMatchObject(expected);
});

test("a choice never reads as unset when the server would take the default", () => {
  const ticks = specOf(parameter({ multiple: true, choices: ["a", "b"] }), undefined, ["a", "b"], []);
  expect(ticks.hint).toBe("If none is ticked: a, b.");
  expect(specOf(parameter({ type: "bool" }), undefined, true, []).hasDefault).toBe(true);
  expect(specOf(parameter({ type: "bool" }), undefined, undefined, []).hasDefault).toBe(false);
});

test("a code such as constructor has no value that it was not given", () => {
  expect([valueIn({}, "constructor"), valueIn(null, "a"), valueIn({ a: 0 }, "a")]).toEqual([undefined, undefined, 0]);
});

test("a form that is left alone sends the values that it was given, and nothing for a blank", async () => {
  const text = fc.string().filter((each) => each.trim() !== "");
  const check = fc.property(fc.oneof(text, fc.array(text, { minLength: 1 })), (value) => {
    const declared = parameter({ multiple: Array.isArray(value) });
    expect(configOf([declared], () => specOf(declared, value, undefined, []).initial)).toEqual({ p: value });
    expect(configOf([declared], () => [" "])).toEqual({});
  });
  await fc.assert(check, { seed: 1 });
});
