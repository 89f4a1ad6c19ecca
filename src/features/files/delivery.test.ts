import * as fc from "fast-check";
import { expect, test } from "vitest";
import { contentTypeOf } from "./content-types.ts";
import { contentDisposition } from "./delivery.ts";

test("any name gives one well-formed header, from which it can be read back", async () => {
  const unit = fc.oneof(fc.constantFrom(...`"\\;%'()*\r\n a`), fc.string({ unit: "grapheme", maxLength: 1 }));
  await fc.assert(
    fc.property(fc.string({ unit, minLength: 1 }), (name) => {
      const header = /^attachment; filename="([ !#-[\]-~]*)"(?:; filename\*=UTF-8''([\w!.~%-]+))?$/;
      const [, plain, exact] = header.exec(contentDisposition(name, true));
      expect(exact ? decodeURIComponent(exact) : plain).toBe(name);
    }),
    { seed: 3 },
  );
});

test.each([
  ["a.CSV", "", "text/csv"],
  ["html", undefined, "application/octet-stream"],
  ["v1.html/data", null, "application/octet-stream"],
  ["a.txt", " text/csv; charset=windows-1252 ", "text/csv; charset=windows-1252"],
])("%s, given %s, is %s", (path, given, type) => {
  expect(contentTypeOf(path, given)).toBe(type);
});

test.each(["csv", "text/csv\r\nx: y", "application/pdf;a=b,text/html", "text/é", `a/${"b".repeat(300)}`])(
  "%j is not a content type",
  (given) => {
    expect(() => contentTypeOf("a", given)).toThrow(/not a content type/);
  },
);
