import * as fc from "fast-check";
import { expect, test } from "vitest";
import { CliError } from "../errors.ts";
import { connectionOptions } from "./connect.ts";
import { parseDatabaseUrl, pooledUrl } from "./urls.ts";

const at = (host: string) => `postgresql://owner:hunter2@${host}/neondb?sslmode=require&channel_binding=require`;
const DIRECT = at("ep-cool-sun-a1b2.c-2.eu-central-1.aws.neon.tech");
const POOLED = at("ep-cool-sun-a1b2-pooler.c-2.eu-central-1.aws.neon.tech");

test.each([
  DIRECT,
  POOLED,
  ` ${POOLED}\r\n`,
  `\uFEFF${POOLED}`,
  `psql '${POOLED}'`,
  `psql "${DIRECT}"`,
  `psql ${DIRECT}`,
  `'${POOLED}'`,
  `DATABASE_URL="${POOLED}"`,
  `export DATABASE_URL=${POOLED};`,
])("both URLs come from %j", (pasted) => {
  const direct = parseDatabaseUrl(pasted, "It");
  expect([direct, pooledUrl(direct), pooledUrl(POOLED)]).toEqual([DIRECT, POOLED, POOLED]);
});

test.each([
  ["", /not one URL/],
  ["mysql://owner:hunter2@host/db", /not one URL/],
  [`${DIRECT}\n${POOLED}`, /not one URL/],
  [`psql '${DIRECT}`, /not one URL/],
  ["postgres://owner:hunter2#x@host/db", /%23/],
  ["postgres://owner:hunter2%ff@host/db", /%25/],
  ["postgres://owner@host/db", /no password/],
  ["postgres://owner:****************@host/db", /stars/],
  ["postgres://owner:hunter2@host", /names no database/],
])("%j is refused, and not repeated", (pasted, message) => {
  expect(() => parseDatabaseUrl(pasted, "It")).toThrow(message);
  expect(() => parseDatabaseUrl(pasted, "It")).not.toThrow(/hunter2/);
});

test("any password arrives as it was, and any other text is refused or usable", async () => {
  const text = fc.string({ unit: "grapheme", minLength: 1 });
  const property = fc.property(text, text, (password, noise) => {
    const pasted = `psql "postgres://owner:x${encodeURIComponent(password)}@db.example.org/db"`;
    expect(connectionOptions(parseDatabaseUrl(pasted, "It")).password).toBe(`x${password}`);
    try {
      connectionOptions(parseDatabaseUrl(`postgres://${noise}:${password}@${noise}/${noise}`, "It"));
    } catch (error) {
      expect(error).toBeInstanceOf(CliError);
    }
  });
  await fc.assert(property, { seed: 7 });
});

test.each([
  [DIRECT, true],
  ["postgres://a:b@db.example.org/c?sslmode=disable", true],
  ["postgres://a:b@db.example.org/c?sslmode=no-verify", true],
  ["postgres://a:b@127.0.0.1/c?sslmode=require", true],
  ["postgres://a:b@127.0.0.1/c", false],
  ["postgres://a:b@[::1]/c?sslmode=disable", false],
])("%s uses verified TLS: %s", (url, usesTls) => {
  const ssl = usesTls && { rejectUnauthorized: true };
  expect(connectionOptions(url)).toMatchObject({ ssl, enableChannelBinding: usesTls });
});
