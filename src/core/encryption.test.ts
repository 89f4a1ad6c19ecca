import { decodeProtectedHeader } from "jose";
import { expect, test } from "vitest";
import { decrypt, encrypt, reencrypt } from "./encryption.ts";

const config = { encryptionKeys: ["a".repeat(32)] };
const other = { encryptionKeys: ["b".repeat(32)] };

test("a value comes back only with its key and its subject, unaltered", async () => {
  const value = { list: ["é\n", 1, false] };
  const jwe = await encrypt(config, "one", value);
  expect(await decrypt(config, "one", jwe)).toEqual(value);
  expect(await decrypt(other, "one", jwe)).toBeUndefined();
  expect(await decrypt(config, "two", jwe)).toBeUndefined();
  expect(await decrypt(config, "one", jwe.replace(/[^.]+$/, "A".repeat(22)))).toBeUndefined();
});

test("the header names the key, and equal values do not look equal", async () => {
  const [first, second, third] = await Promise.all([config, config, other].map((each) => encrypt(each, "one", "x")));
  expect(first).not.toBe(second);
  expect(decodeProtectedHeader(first)).toEqual({ alg: "dir", enc: "A256GCM", kid: expect.any(String), sub: "one" });
  expect(decodeProtectedHeader(second).kid).toBe(decodeProtectedHeader(first).kid);
  expect(decodeProtectedHeader(third).kid).not.toBe(decodeProtectedHeader(first).kid);
});

test("any key of the ring opens a value, and encrypting it anew keeps its subject", async () => {
  const ring = [...other.encryptionKeys, ...config.encryptionKeys];
  const jwe = await encrypt(config, "one", "x");
  expect(await decrypt({ encryptionKeys: ring }, "one", jwe)).toBe("x");
  const anew = await reencrypt(ring, jwe);
  expect(await decrypt(other, "one", anew)).toBe("x");
  expect(await decrypt(other, "two", anew)).toBeUndefined();
  expect(await decrypt(config, "one", anew)).toBeUndefined();
  expect(await reencrypt(other.encryptionKeys, jwe)).toBeUndefined();
  expect(await reencrypt(ring, "not a JWE")).toBeUndefined();
});
