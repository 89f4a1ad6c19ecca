import * as fc from "fast-check";
import * as v from "valibot";
import { expect, test } from "vitest";
import { SETTING_TYPES, SettingDefinition, valueProblem } from "./app-settings.ts";

const define = (type, more = {}) => v.parse(SettingDefinition, { key: "a", type, ...more });
const pair = (key, value) => ({ key, value });

const SCALARS = {
  string: { good: ["x", "é\n😀", "\\u0000"], bad: [1, true, ["x"], {}, "a\0b"] },
  int: { good: [0, -7, 2 ** 53 - 1], bad: [1.5, "1", true, 2 ** 53, [1]] },
  float: { good: [0, 1.5, -1e300], bad: ["1.5", false, [1]] },
  bool: { good: [true, false], bad: ["true", 0, 1, [true]] },
  json: { good: [{}, { a: [null] }, [1]], bad: ["{}", 1, true, { "\0": 1 }] },
};
const CASES = {
  ...SCALARS,
  ...Object.fromEntries(Object.entries(SCALARS).map(([type, values]) => [`${type}!`, values])),
  "string[]": { good: [[], ["a", ""]], bad: ["a", [1], ["a", null]] },
  "int[]": { good: [[], [1, -2]], bad: [1, [1.5], ["1"]] },
  "float[]": { good: [[], [1, 2.5]], bad: [1.5, ["1"], [[1]]] },
  "bool[]": { good: [[], [true, false]], bad: [true, [0]] },
  "KVPair[]": {
    good: [[], [pair("a", "1"), pair("b", "")]],
    bad: [{ a: "1" }, [{ key: "a" }], [pair("a", 1)], [{ ...pair("a", "1"), b: 1 }], [pair("a", "1"), pair("a", "2")]],
  },
};

test("the table has all 15 types", () => {
  expect(Object.keys(CASES).sort()).toEqual(SETTING_TYPES.toSorted());
  expect(SETTING_TYPES).toHaveLength(15);
});

test.each(Object.entries(CASES))("%s takes its own values and no others", (type, { good, bad }) => {
  const definition = define(type);
  expect(definition.required).toBe(type.endsWith("!"));
  for (const value of good) expect(valueProblem(definition, value), JSON.stringify(value)).toBeUndefined();
  for (const value of bad) expect(valueProblem(definition, value), JSON.stringify(value)).toBeTypeOf("string");
});

test.each([
  ["int", { min: 1, max: 1000 }, 1000, 1001, "must be at most 1000"],
  ["float", { Min: 0.5 }, 0.5, 0.4, "must be at least 0.5"],
  ["string", { max_length: 2 }, "😀😀", "abc", "must have at most 2 characters"],
  ["string", { min: 2 }, "ab", "a", "must have at least 2 characters"],
  ["string!", {}, " ", "", "must not be empty"],
  ["string", { pattern: "^\\d+$" }, "12", "12\n", "must match ^\\d+$"],
  ["string", { regex: "\\u00e9" }, "café", "cafe", "must match \\u00e9"],
  ["string", { enum: ["a", "b"] }, "a", "A", 'must be one of "a", "b"'],
  ["int[]", { max: 9 }, [9], [1, 10], "has an item, number 2, that must be at most 9"],
  ["bool[]", { minItems: 1 }, [true], [], "must have at least 1 items"],
  ["json", {}, ["x".repeat(65_000)], ["x".repeat(66_000)], "is over 64 KiB"],
])("%s with %j", (type, validation, good, bad, message) => {
  const definition = define(type, { validation });
  expect(valueProblem(definition, good)).toBeUndefined();
  expect(valueProblem(definition, bad)).toBe(message);
});

test.each(["^(a+)+$", "^(a|aa)*$", "^(\\w+\\s?)*$", "^(.*a){20}$"])(
  "%s, on which backtracking never ends",
  (pattern) => {
    const definition = define("string", { validation: { pattern } });
    expect(valueProblem(definition, `${"a".repeat(20_000)}!`)).toMatch(/^must match/);
    expect(valueProblem(definition, "a".repeat(100))).toBeUndefined();
  },
);

test("a list is good exactly when each item is", async () => {
  const item = fc.oneof(fc.string(), fc.integer(), fc.double({ noNaN: true }), fc.boolean(), fc.jsonValue());
  const rules = fc.record({ min: fc.integer({ max: 3 }), max: fc.integer({ min: 3 }) }, { requiredKeys: [] });
  const kind = fc.constantFrom("string", "int", "float", "bool");
  const property = fc.property(kind, rules, fc.array(item, { maxLength: 3 }), (type, validation, items) => {
    const areGood = items.every((each) => valueProblem(define(type, { validation }), each) === undefined);
    expect(valueProblem(define(`${type}[]`, { validation }), items) === undefined).toBe(areGood);
  });
  await fc.assert(property, { seed: 4, numRuns: 500 });
});

test("no problem quotes the value, which may be a secret", async () => {
  const wrap = fc.constantFrom(
    (s) => s,
    (s) => [s],
    (s) => ({ [s]: s }),
    (s) => [pair(s, s), pair(s, s)],
  );
  const validation = fc.constantFrom({}, { maxLength: 1 }, { pattern: "^x$" }, { enum: ["x"] }, { maxItems: 0 });
  const property = fc.property(
    fc.constantFrom(...SETTING_TYPES),
    validation,
    wrap,
    fc.uuid(),
    (type, rules, as, secret) => {
      expect(valueProblem(define(type, { validation: rules }), as(secret)) ?? "").not.toContain(secret);
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 300 });
});
