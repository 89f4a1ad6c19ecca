import { GraphQLError, GraphQLScalarType, valueFromASTUntyped } from "graphql";
import { isUuid } from "../core/text.ts";

function scalar(
  name: string,
  parse: (value: unknown) => unknown,
  serialize = (value: unknown): unknown => value,
): GraphQLScalarType {
  return new GraphQLScalarType({
    name,
    serialize,
    parseValue: parse,
    parseLiteral: (node, variables) => parse(valueFromASTUntyped(node, variables)),
  });
}

function expected(what: string): never {
  throw new GraphQLError(`Expected ${what}.`);
}

const MAX_JSON_DEPTH = 64;

/** A copy that Postgres can store: plain objects (literals have no prototype), whole characters, bounded depth. */
function json(value: unknown, depth = 0): unknown {
  if (depth > MAX_JSON_DEPTH) expected(`JSON nested at most ${MAX_JSON_DEPTH} levels deep`);
  if (typeof value === "string") return value.toWellFormed();
  if (typeof value === "number" && !Number.isFinite(value)) expected("a finite number");
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => json(item, depth + 1));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key.toWellFormed(), json(item, depth + 1)]));
}

function dateTime(value: unknown): Date {
  const date = value instanceof Date || typeof value === "string" ? new Date(value) : undefined;
  return date && !Number.isNaN(date.getTime()) ? date : expected("a date and time, such as 2026-01-31T12:00:00Z");
}

export const scalars = {
  BigInt: scalar("BigInt", (value) => (Number.isSafeInteger(value) ? value : expected("a whole number"))),
  DateTime: scalar("DateTime", dateTime, (value) => dateTime(value).toISOString()),
  Generic: scalar("Generic", json),
  JSON: scalar("JSON", json),
  URL: scalar("URL", (value) =>
    typeof value === "string" && /^https?:\/\//i.test(value) && URL.canParse(value)
      ? value
      : expected("an http or https URL"),
  ),
  UUID: scalar("UUID", (value) =>
    typeof value === "string" && isUuid(value) ? value.toLowerCase() : expected("a UUID"),
  ),
};
