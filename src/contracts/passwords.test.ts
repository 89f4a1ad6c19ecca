import { scryptSync } from "node:crypto";
import { expect, test } from "vitest";
import { hashPassword, passwordProblem, SCRYPT_COST, verifyPassword } from "./passwords.ts";

test("a hash is salted, names its cost, and opens to its password alone", async () => {
  const [first, second] = await Promise.all([hashPassword("open sesame"), hashPassword("open sesame")]);
  expect(first).toMatch(/^scrypt\$16384\$8\$5\$[\w-]{22}\$[\w-]{43}$/);
  expect(first).not.toBe(second);
  const guesses = ["open sesame", "Open sesame", "open sesame "];
  expect(await Promise.all(guesses.map((guess) => verifyPassword(guess, first)))).toEqual([true, false, false]);
});

test("a password typed with composed or decomposed accents is one password", async () => {
  expect(await verifyPassword("de\u0301ja\u0300 vu!", await hashPassword("d\u00e9j\u00e0 vu!"))).toBe(true);
});

test("a hash made at another cost still opens", async () => {
  const salt = Buffer.from("sixteen bytes!!!");
  const key = scryptSync("open sesame", salt, 32, { N: 1024, r: 4, p: 1 });
  const stored = `scrypt$1024$4$1$${salt.toString("base64url")}$${key.toString("base64url")}`;
  expect(await verifyPassword("open sesame", stored)).toBe(true);
});

test.each([null, undefined, "", "open sesame"])("a stored value of %j opens to nothing", async (stored) => {
  expect(await verifyPassword(stored ?? "", stored)).toBe(false);
});

test("the cost is one that Workers accept", () => {
  expect(SCRYPT_COST.N * SCRYPT_COST.r * SCRYPT_COST.p).toBeLessThanOrEqual(2 ** 20);
});

test.each([
  ["x", 7, false],
  ["x", 8, true],
  ["x", 256, true],
  ["x", 257, false],
  ["🔑", 7, false],
  ["🔑", 256, true],
])("%s repeated %i times is usable: %s", (character, count, isUsable) => {
  expect(passwordProblem(character.repeat(count))).toBe(isUsable ? undefined : "A password needs 8 to 256 characters.");
});
