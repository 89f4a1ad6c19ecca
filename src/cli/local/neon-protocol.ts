import type { IncomingHttpHeaders } from "node:http";
import * as v from "valibot";

const StatementSchema = v.object({ query: v.string(), params: v.optional(v.array(v.nullable(v.string())), []) });
const BodySchema = v.union([StatementSchema, v.object({ queries: v.array(StatementSchema) })]);

const ISOLATION_LEVELS = new Map([
  ["ReadUncommitted", "read uncommitted"],
  ["ReadCommitted", "read committed"],
  ["RepeatableRead", "repeatable read"],
  ["Serializable", "serializable"],
]);

export type Statement = v.InferOutput<typeof StatementSchema>;

export class BadRequest extends Error {}

export interface SqlRequest {
  statements: Statement[];
  /** Opens a batch's transaction. A single statement has none. */
  begin?: string;
  arrayMode: boolean;
}

export function parseRequest(headers: IncomingHttpHeaders, text: string): SqlRequest {
  if (headers["neon-raw-text-output"] !== "true") throw new BadRequest("Send Neon-Raw-Text-Output: true.");
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), BodySchema), text);
  if (!parsed.success)
    throw new BadRequest(
      "The body must be {query, params} or {queries: [{query, params}]}, with strings or null as params.",
    );
  const arrayMode = headers["neon-array-mode"] === "true";
  const body = parsed.output;
  return "queries" in body
    ? { statements: body.queries, begin: beginStatement(headers), arrayMode }
    : { statements: [body], arrayMode };
}

function beginStatement(headers: IncomingHttpHeaders): string {
  const level = ISOLATION_LEVELS.get(String(headers["neon-batch-isolation-level"] ?? "ReadCommitted"));
  if (!level) throw new BadRequest(`The isolation level must be one of ${[...ISOLATION_LEVELS.keys()].join(", ")}.`);
  const readOnly = headers["neon-batch-read-only"] === "true" ? " read only" : "";
  const deferrable = headers["neon-batch-deferrable"] === "true" ? " deferrable" : "";
  return `begin isolation level ${level}${readOnly}${deferrable}`;
}

/** `pg` names an error's fields (code, constraint, detail…) as Neon does. */
export function describeError(error: Error): object {
  return { ...error, name: undefined, length: undefined, message: error.message };
}
