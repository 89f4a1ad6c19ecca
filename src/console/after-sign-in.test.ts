import * as fc from "fast-check";
import { expect, test } from "vitest";
import { afterSignIn } from "./after-sign-in.ts";

const ORIGIN = "https://veranda.example.org";
const page = (next: string, hash = "") => `${ORIGIN}/login?${new URLSearchParams({ next })}${hash}`;

test.each([
  ["/account", "", "/account"],
  ["/webapps/1/auth-token/?next=%2Fa%3Fb%3D1", "#row-3", "/webapps/1/auth-token/?next=%2Fa%3Fb%3D1#row-3"],
  ["/invitation#own", "#other", "/invitation#own"],
  ["", "", "/"],
  ["account", "", "/"],
  ["https://example.com/", "#x", "/"],
  ["//example.com/", "", "/"],
  ["/\\example.com/", "", "/"],
  ["/\t/example.com/", "", "/"],
  ["/.//example.com/", "", "//example.com/"],
  ["//[", "", "/"],
  ["javascript:alert(1)", "", "/"],
])("next=%j with fragment %j leads to %s", (next, hash, path) => {
  expect(afterSignIn(page(next, hash))).toBe(ORIGIN + path);
});

test("no value of next leaves the origin", async () => {
  const piece = fc.constantFrom("/", "\\", ".", "..", "\t", "\n", "@", ":", "%2f", "?", "#", "example.com", "https:");
  const staysHome = (pieces: string[]) => new URL(afterSignIn(page(`/${pieces.join("")}`)), ORIGIN).origin === ORIGIN;
  await fc.assert(fc.property(fc.array(piece), staysHome), { seed: 1, numRuns: 2000 });
});
