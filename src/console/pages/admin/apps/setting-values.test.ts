import * as fc from "fast-check";
import { expect, test } from "vitest";
import { changeOf, specOf } from "./setting-values.ts";

const setting = (type: string, more = {}) => ({ key: "k", type, validation: {}, uiHints: {}, ...more }) as never;

test.each([
  ["int!", 1, [" 42 "], 42],
  ["float", 1, ["1,5"], "1,5"],
  ["int", 1, ["0x10"], "0x10"],
  ["float", 1, ["1e999"], "1e999"],
  ["string", "a", ["007"], "007"],
  ["string", "a", [""], null],
  ["string", "a\nb", ["a\r\nb"], undefined],
  ["bool", true, ["false"], false],
  ["json", null, ["{"], "{"],
  ["int[]", [1], ["1", "", "2"], [1, 2]],
  ["string[]", ["a"], [], []],
  ["KVPair[]", null, ["a", "", "", ""], [{ key: "a", value: "" }]],
])("a %s that was %j and is typed as %j is sent as %j", (type, value, texts, sent) => {
  expect(changeOf(setting(type), value, texts)).toEqual(sent);
});

test("a secret is never shown, and is kept unless another is typed", () => {
  const secret = setting("string[]", { sensitive: true });
  expect(specOf(secret, "********")).toMatchObject({ input: "password", initial: [] });
  expect(changeOf(secret, "********", [""])).toBeUndefined();
  expect(changeOf(secret, "********", ['["a"]'])).toEqual(["a"]);
});

test("any value reads back from its fields, and is not sent if they are left alone", async () => {
  const text = fc.string({ minLength: 1 });
  const float = fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0);
  const list = (item: fc.Arbitrary<unknown>) => fc.array(item, { minLength: 1 });
  const values = {
    string: text,
    int: fc.integer(),
    float,
    bool: fc.boolean(),
    json: list(text),
    "string[]": list(text),
    "float[]": list(float),
    "bool[]": list(fc.boolean()),
    "KVPair[]": list(fc.record({ key: text, value: fc.string() })),
  };
  for (const [type, arbitrary] of Object.entries(values)) {
    const check = fc.property(arbitrary, (value) => {
      const { initial } = specOf(setting(type), value);
      expect(changeOf(setting(type), null, initial)).toEqual(value);
      expect(changeOf(setting(type), value, initial)).toBeUndefined();
    });
    await fc.assert(check, { seed: 1 });
  }
});
