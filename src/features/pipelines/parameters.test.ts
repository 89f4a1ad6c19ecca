import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { declareParameters, runConfig, versionConfig } from "./parameters.ts";

function version(inputs, config = undefined) {
  const parameters = declareParameters(inputs);
  return { parameters, config: versionConfig(parameters, config) };
}

const read = (parameter, given) => runConfig(version([{ code: "p", ...parameter }]), { p: given }).p;

function refusalOf(act) {
  try {
    act();
  } catch ({ code, message, options }) {
    return { code, message, parameters: options.fields?.parameterErrors.map((each) => each.parameter) };
  }
}

describe("a value", () => {
  test.each([
    [{ type: "int" }, 3, 3],
    [{ type: "int" }, " -042 ", -42],
    [{ type: "int" }, "3.0", 3],
    [{ type: "int" }, "-0", 0],
    [{ type: "int", default: 5 }, 0, 0],
    [{ type: "int", default: 5 }, "", 5],
    [{ type: "int", default: "5" }, null, 5],
    [{ type: "int" }, " ", undefined],
    [{ type: "int" }, ["7"], 7],
    [{ type: "int", choices: [2024, 2025] }, "2025", 2025],
    [{ type: "int", choices: [] }, 1, 1],
    [{ type: "float" }, 2, 2],
    [{ type: "float" }, ".5", 0.5],
    [{ type: "float" }, "1E-3", 0.001],
    [{ type: "bool" }, "on", true],
    [{ type: "bool" }, "True", true],
    [{ type: "bool" }, 1, true],
    [{ type: "bool", default: true }, "false", false],
    [{ type: "bool", default: true }, false, false],
    [{ type: "bool", default: true }, undefined, true],
    [{ type: "bool", required: true }, "0", false],
    [{ type: "str" }, " two\r\nlines ", " two\r\nlines "],
    [{ type: "str" }, "007", "007"],
    [{ type: "str" }, 2025, "2025"],
    [{ type: "str", choices: ["S\u00e9gou"] }, "Se\u0301gou", "S\u00e9gou"],
    [{ type: "str", multiple: true }, "a,b", ["a,b"]],
    [{ type: "int", multiple: true }, ["1", "", 2, null], [1, 2]],
    [{ type: "int", multiple: true, default: 1 }, [], [1]],
    [{ type: "int", multiple: true }, [""], undefined],
  ])("for %j, %j is read as %j", (parameter, given, value) => expect(read(parameter, given)).toEqual(value));

  test.each([
    [{ type: "int" }, 1.5, /^"p" must be a whole number.*, not 1\.5\.$/],
    [{ type: "int" }, "1,000", /no separators/],
    [{ type: "int" }, "1.000", /no separators/],
    [{ type: "int" }, "0x10", /whole number/],
    [{ type: "int" }, "12 months", /whole number/],
    [{ type: "int" }, "9007199254740993", /15 digits/],
    [{ type: "int" }, true, /whole number/],
    [{ type: "float" }, "1,5", /decimal point/],
    [{ type: "float" }, "1e999", /a number/],
    [{ type: "float" }, "NaN", /a number/],
    [{ type: "bool" }, "maybe", /true or false/],
    [{ type: "bool" }, 2, /true or false/],
    [{ type: "str" }, 1.1, /text/],
    [{ type: "str" }, { a: 1 }, /text/],
    [{ type: "str" }, ["a", "b"], /one value, not a list of 2/],
    [{ type: "str", multiple: true }, [["a"]], /text/],
    [{ type: "str", choices: ["a", "b"] }, "A", /one of "a", "b", not "A"/],
    [{ type: "int", multiple: true, choices: [1, 2] }, [1, 3], /one of 1, 2, not 3/],
    [{ type: "int", choices: [...Array(500).keys()] }, -1, /9 and 490 more, not -1/],
    [{ type: "str", required: true }, "", /required/],
    [{ type: "str", required: true, multiple: true }, [], /required/],
  ])("for %j, %j is refused", (parameter, given, message) => {
    expect(refusalOf(() => read(parameter, given))).toEqual({
      code: "INVALID_CONFIG",
      message: expect.stringMatching(message),
      parameters: ["p"],
    });
  });
});

describe("a config", () => {
  const year = { code: "year", type: "int", required: true };

  test("takes the run's value, then the version's, then the parameter's default", () => {
    const declared = version(
      ["a", "b", "c"].map((code) => ({ code, type: "int", default: 1 })),
      { b: "2", c: 2 },
    );
    expect(runConfig(declared, { c: 3 })).toEqual({ a: 1, b: 2, c: 3 });
  });

  test("may lack a required value at upload, but not at a run", () => {
    expect(version([year]).config).toEqual({});
    expect(() => runConfig(version([year]), {})).toThrow(/"year" is required/);
  });

  test("has no unknown keys, at upload or at a run", () => {
    const message = /"Year" is not a parameter of this version, which has "year"/;
    expect(() => version([year], { Year: 1 })).toThrow(message);
    expect(() => runConfig(version([year]), { year: 1, Year: 1 })).toThrow(message);
  });

  test("passes unchanged to a version that declares no parameters", () => {
    expect(runConfig(version([], { a: 1, b: 1 }), { b: { c: ["", null] } })).toEqual({ a: 1, b: { c: ["", null] } });
  });

  test.each(["constructor", "__proto__", "toString"])("treats %s as any other code", (code) => {
    const declared = version([{ ...year, code }]);
    expect(() => runConfig(declared, {})).toThrow(/required/);
    expect(JSON.stringify(runConfig(declared, { [code]: "1" }))).toBe(`{"${code}":1}`);
  });

  test.each([
    ['{"year":1}', /Parse the text/],
    [[], /JSON object/],
    [3, /JSON object/],
    [{ a: "é".repeat(33_000) }, /64 KiB/],
  ])("must be an object within the limit (%#)", (given, message) => {
    expect(() => runConfig(version([]), given)).toThrow(message);
  });
});

describe("a declaration", () => {
  test("is completed and typed", () => {
    expect(declareParameters([{ code: "n", type: "INT", choices: ["1", 1, 2], default: "2" }])).toEqual([
      { code: "n", name: "n", type: "int", help: null, required: false, multiple: false, choices: [1, 2], default: 2 },
    ]);
  });

  test.each([
    [{ code: "start date" }, /not a valid code/],
    [{ code: "" }, /not a valid code/],
    [{ code: "first" }, /declared twice/],
    [{ type: "integer" }, /use one of bool, dataset, file, float, int, str/],
    [{ choices: [1, "two"] }, /a choice that must be a whole number/],
    [{ choices: [""] }, /blank choice/],
    [{ default: "x" }, /a default that must be a whole number/],
    [{ default: [1, 2] }, /a default that must be one value/],
    [{ default: 3, choices: [1, 2] }, /a default that must be one of 1, 2/],
  ])("with %j is refused", (fault, message) => {
    const second = { code: "second", type: "int", ...fault };
    expect(refusalOf(() => declareParameters([{ code: "first", type: "str" }, second]))).toEqual({
      code: "INVALID_PARAMETERS",
      message: expect.stringMatching(message),
      parameters: [second.code],
    });
  });

  test("has limits", () => {
    const many = (length) => Array.from({ length }, (_, index) => ({ code: `p${index}`, type: "str" }));
    expect(declareParameters(many(100))).toHaveLength(100);
    expect(() => declareParameters(many(101))).toThrow(/at most 100/);
    expect(() => declareParameters([{ code: "p", type: "str", help: "x".repeat(300_000) }])).toThrow(/256 KiB/);
  });
});

describe("for any parameter", () => {
  const VALUES = {
    bool: fc.boolean(),
    float: fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
    int: fc.maxSafeInteger(),
    str: fc.string({ unit: "grapheme" }).filter((text) => text.trim() !== ""),
  };
  const HAS_TYPE = {
    bool: (value) => value === true || value === false,
    float: Number.isFinite,
    int: Number.isSafeInteger,
    str: (value) => typeof value === "string",
  };
  const cases = fc.constantFrom(...Object.keys(VALUES)).chain((type) =>
    fc
      .tuple(fc.array(VALUES[type], { minLength: 1, maxLength: 3 }), fc.boolean(), fc.boolean(), fc.boolean())
      .map(([values, multiple, required, limited]) => ({
        parameter: { code: "p", type, multiple, required, choices: limited ? values : null },
        value: multiple ? values : values[0],
      })),
  );
  const options = { seed: 1, numRuns: 1000 };

  test("a value means the same as JSON, as a form's text, and as a default", async () => {
    await fc.assert(
      fc.property(cases, ({ parameter, value }) => {
        const form = new URLSearchParams([value].flat().map((item) => ["p", String(item)]));
        expect(read(parameter, value)).toEqual(value);
        expect(read(parameter, form.getAll("p"))).toEqual(value);
        expect(read({ ...parameter, default: value }, "")).toEqual(value);
      }),
      options,
    );
  });

  test("any JSON is refused by name, or gives a config that keeps every rule and can be run again", async () => {
    const given = fc.oneof(fc.jsonValue({ maxDepth: 2 }), ...Object.values(VALUES).map((each) => each.map(String)));
    await fc.assert(
      fc.property(cases, given, ({ parameter }, p) => {
        const declared = version([parameter]);
        const refusal = refusalOf(() => runConfig(declared, { p }));
        if (refusal) return void expect(refusal).toMatchObject({ code: "INVALID_CONFIG", parameters: ["p"] });
        const config = runConfig(declared, { p });
        expect(runConfig(declared, config)).toEqual(config);
        if (!("p" in config)) return void expect(parameter.required).toBe(false);
        expect(Array.isArray(config.p)).toBe(parameter.multiple);
        for (const item of [config.p].flat()) {
          expect(item).toSatisfy(HAS_TYPE[parameter.type]);
          expect(parameter.choices ?? [item]).toContain(item);
        }
      }),
      options,
    );
  });
});
