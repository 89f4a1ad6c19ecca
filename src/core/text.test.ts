import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Refusal } from "./errors.ts";
import { cleanDescription, cleanName, isUuid, slugTaken, toSlug, withFreeSlug, withSuffix } from "./text.ts";

test("a UUID is recognised in either case, and only whole", () => {
  const id = crypto.randomUUID();
  expect([id, id.toUpperCase(), `${id}\n`, id.slice(1), ""].map(isUuid)).toEqual([true, true, false, false, false]);
});

test("a name is trimmed and composed, and otherwise kept", () => {
  expect(cleanName("\u00a0 Sante\u0301 <b>&</b>\n")).toBe("Sant\u00e9 <b>&</b>");
  expect(cleanName("x".repeat(200))).toHaveLength(200);
});

test.each([
  [" \t", "The title is empty"],
  ["x".repeat(201), "The title is over 200 characters"],
  ["two\nlines", "The title holds a line break"],
  ["a\0b", "control character"],
])("a bad name is refused under its label (%#)", (name, message) => {
  expect(() => cleanName(name, "The title")).toThrow(message);
});

test("a description passes unchanged up to its limit", () => {
  for (const text of [undefined, null, "", " two\nlines ", "x".repeat(10_000)])
    expect(cleanDescription(text)).toBe(text);
  expect(() => cleanDescription("x".repeat(10_001))).toThrow("over 10000 characters");
});

test.each([
  ["Équipe Santé", "equipe-sante"],
  ["myReport_2025", "myreport-2025"],
  ["Отчёт", "otchyot"],
  ["报告", "fallback"],
  ["---", "fallback"],
])("the slug of %s is %s", (name, slug) => {
  expect(toSlug(name, "fallback")).toBe(slug);
});

test("any name gives a well-formed slug that fits, with or without a suffix", async () => {
  const names = fc.oneof(fc.string({ size: "medium" }), fc.string({ unit: "grapheme" }));
  const fits = (name: string, maxLength: number) => {
    const slug = toSlug(name, "fallback", maxLength);
    for (const each of [slug, withSuffix(slug, maxLength)]) {
      expect(each).toMatch(/^[a-z\d]+(-[a-z\d]+)*$/);
      expect(each.length).toBeLessThanOrEqual(maxLength);
    }
  };
  await fc.assert(fc.property(names, fc.integer({ min: 8, max: 63 }), fits), { seed: 1, numRuns: 500 });
});

test("a taken slug is tried again with a suffix", async () => {
  const insert = async (slug: string) => (slug === "report" ? Promise.reject(slugTaken()) : slug);
  expect(await withFreeSlug("notes", insert)).toBe("notes");
  expect(await withFreeSlug("report", insert)).toMatch(/^report-[\da-f]{6}$/);
});

test.each([
  [slugTaken(), 11],
  [new Refusal("PERMISSION_DENIED", "No."), 1],
])("%s ends the search after %i tries", async (refusal, expected) => {
  let tries = 0;
  const insert = async () => {
    tries++;
    throw refusal;
  };
  await expect(withFreeSlug("report", insert)).rejects.toBe(refusal);
  expect(tries).toBe(expected);
});
