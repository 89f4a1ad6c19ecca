import * as fc from "fast-check";
import { expect, test } from "vitest";
import { LIMITS } from "../../../contracts/limits.ts";
import type { Provider } from "../../../contracts/sign-in-settings.ts";
import { Refusal } from "../../../core/errors.ts";
import { cleanName } from "../../../core/text.ts";
import { type Claims, needsUserinfo, readPerson } from "./claims.ts";
import { destinationOf } from "./destination.ts";
import { canAskWhichAccount } from "./provider.ts";

const email = "ada@example.org";
const verified = { email, email_verified: true };
const GOOGLE = { ...verified, iss: "https://accounts.google.com" };

function read(idToken: Claims, userinfo: Claims = {}, trustsEmail = false) {
  const provider = { domains: ["example.org"], trustsEmail } as Provider;
  return readPerson(provider, { iss: "https://id.example.org", sub: "1", ...idToken }, userinfo);
}

function judge(...claims: Parameters<typeof read>): string {
  try {
    return read(...claims).isOfAllowedDomain ? "allowed" : "outside";
  } catch (error) {
    if (error instanceof Refusal) return error.code;
    throw error;
  }
}

test.each<[string, string, ...Parameters<typeof read>]>([
  ["any letter case", "allowed", { ...verified, email: "Ada@Example.ORG" }],
  ["a subdomain", "outside", { ...verified, email: "ada@mail.example.org" }],
  ["a longer domain", "outside", { ...verified, email: "ada@notexample.org" }],
  ["two at signs", "EMAIL_MISSING", { ...verified, email: "ada@example.org@example.com" }],
  ["the Kelvin sign", "EMAIL_MISSING", { ...verified, email: "\u212Aim@example.org" }],
  ["only a user name", "EMAIL_MISSING", { preferred_username: email }, {}, true],
  ["true as text", "allowed", { email, email_verified: "true" }],
  ["false as text", "EMAIL_UNVERIFIED", { email, email_verified: "false" }],
  ["no verdict", "EMAIL_UNVERIFIED", { email }],
  ["no verdict, trusted", "allowed", { email }, {}, true],
  ["a no, trusted", "EMAIL_UNVERIFIED", { email, email_verified: false }, {}, true],
  ["Entra ID's yes", "allowed", { email, xms_edov: true }],
  ["Entra ID's no", "EMAIL_UNVERIFIED", { email, xms_edov: false }, {}, true],
  ["all at userinfo", "allowed", {}, verified],
  ["the verdict at userinfo", "allowed", { email }, verified],
  ["another address's verdict", "EMAIL_UNVERIFIED", { email }, { ...verified, email: "eve@example.com" }],
  ["verdicts that differ", "EMAIL_UNVERIFIED", verified, { email, email_verified: false }],
  ["a managed Google account", "allowed", { ...GOOGLE, hd: "example.org" }],
  ["a private Google account", "outside", GOOGLE],
])("%s: %s", (_, expected, ...claims) => {
  expect(judge(...claims)).toBe(expected);
});

test("userinfo is asked only for what the ID token lacks", () => {
  expect([{ ...verified, name: "Ada" }, verified, { email, name: "Ada" }].map(needsUserinfo)).toEqual([
    false,
    true,
    true,
  ]);
});

test("only a provider that knows the question is asked which account to use", () => {
  const issuer = "https://id.example.org";
  const servers = [{ issuer: GOOGLE.iss }, { issuer, prompt_values_supported: ["select_account"] }, { issuer }];
  expect(servers.map(canAskWhichAccount)).toEqual([true, true, false]);
});

test("any claims give a name that a person could have typed", async () => {
  expect(read({ ...verified, name: "Ada L", family_name: "L" })).toMatchObject({ firstName: "Ada L", lastName: "" });
  const claim = fc.oneof(fc.jsonValue(), fc.string({ unit: "binary", maxLength: 2 * LIMITS.nameLength, size: "max" }));
  const property = fc.property(fc.record({ given_name: claim, family_name: claim, name: claim }), (names) => {
    const { firstName, lastName } = read({ ...verified, ...names });
    expect(() => [firstName, lastName || "none"].map((name) => cleanName(name))).not.toThrow();
  });
  await fc.assert(property, { seed: 7 });
});

test("no destination leaves the console, breaks a header or overflows the cookie", async () => {
  const origin = "https://veranda.example.org";
  expect(destinationOf("/a b?c=%2F#d", origin)).toBe("/a%20b?c=%2F#d");
  expect([2398, 2399].map((length) => destinationOf("/".padEnd(length, "a"), origin).length)).toEqual([2398, 1]);
  const part = fc.constantFrom(
    "/",
    "\\",
    ".",
    "..",
    "@",
    ":",
    "\t",
    "\r\n",
    "%2f",
    "é",
    "example.com",
    "https:",
    "#",
    "?",
  );
  const property = fc.property(fc.array(part), (parts) => {
    const location = origin + destinationOf(parts.join(""), origin);
    expect([new URL(location).origin, /^[!-~]+$/.test(location)]).toEqual([origin, true]);
  });
  await fc.assert(property, { seed: 7, numRuns: 1000 });
});
