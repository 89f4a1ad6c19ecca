import { NeonDbError, neon, neonConfig } from "@neondatabase/serverless";
import { type SQL, sql } from "drizzle-orm";
import type { BatchItem, BatchResponse } from "drizzle-orm/batch";
import { drizzle, type NeonHttpDatabase } from "drizzle-orm/neon-http";
import type { Config } from "./config.ts";
import { fetchFromDatabase, REPLY_TOO_LARGE } from "./database-fetch.ts";
import { Refusal } from "./errors.ts";

export type Database = NeonHttpDatabase;
export type Statement = BatchItem<"pg">;

/**
 * Holds no connection, so requests can share it: each query or batch is one HTTP request.
 *
 * @param application Tells background work from requests, in `pg_stat_activity`.
 */
export function openDatabase({ databaseUrl, databaseEndpoint }: Config, application?: string): Database {
  neonConfig.fetchFunction = fetchFromDatabase;
  if (databaseEndpoint) neonConfig.fetchEndpoint = databaseEndpoint;
  const url = new URL(databaseUrl);
  if (application) url.searchParams.set("application_name", application);
  return drizzle({ client: neon(application ? url.href : databaseUrl), casing: "snake_case" });
}

/** Builds a hot query once for each database rather than on each request. */
export function prepared<Query>(build: (db: Database) => Query): (db: Database) => Query {
  const queries = new WeakMap<Database, Query>();
  return (db) => {
    const query = queries.get(db) ?? build(db);
    queries.set(db, query);
    return query;
  };
}

/**
 * Runs statements as one transaction, in one round trip. Each sees what was committed before it began, so a
 * `FOR UPDATE` lock followed by `refuseIf` is a race-free check.
 *
 * @param conflicts The refusal that a violation of each named constraint stands for.
 */
export async function commit<const Statements extends readonly [Statement, ...Statement[]]>(
  { db }: { db: Database },
  statements: Statements,
  conflicts: Record<string, Refusal> = {},
): Promise<BatchResponse<Statements>> {
  try {
    return await db.batch(statements);
  } catch (error) {
    throw conflicts[driverError(error)?.constraint ?? ""] ?? databaseRefusal(error) ?? error;
  }
}

/** A statement that rolls its transaction back with `refusal` when the condition holds. */
export function refuseIf({ db }: { db: Database }, condition: SQL, refusal: Refusal): Statement {
  return db.execute(sql`select refuse(${refusal.code}, ${refusal.message}) where ${condition}`);
}

/** `column = any(values)` with one parameter, however many values there are. */
export function isAnyOf(column: SQL | { getSQL(): SQL }, values: readonly string[]): SQL {
  return sql`${column} = any(${sql.param(values)})`;
}

/** Matches a part of the text in any letter case. `%` and `_` in the search are ordinary characters. */
export function contains(column: { getSQL(): SQL }, search: string): SQL {
  return sql`strpos(lower(${column}), lower(${search})) > 0`;
}

function driverError(error: unknown): NeonDbError | undefined {
  if (error instanceof NeonDbError) return error;
  return error instanceof Error ? driverError(error.cause) : undefined;
}

export const sqlStateOf = (error: unknown): string => driverError(error)?.code ?? "";
export const constraintOf = (error: unknown): string => driverError(error)?.constraint ?? "";

/** The refusal behind a database error that the caller's input, or a race with a deletion, brought about. */
export function databaseRefusal(error: unknown): Refusal | undefined {
  const cause = driverError(error);
  if (cause?.sourceError instanceof Refusal) return cause.sourceError;
  switch (cause?.code) {
    case "VR001":
      return new Refusal(cause.detail ?? "INVALID_INPUT", cause.message);
    case "22021":
    case "22P05":
      return new Refusal("INVALID_INPUT", "Text cannot hold the NUL character (U+0000). Remove it.");
    case "22P02":
      // JSON can escape half of a character, which jsonb cannot hold.
      if (!cause.detail?.includes("surrogate")) return undefined;
      return new Refusal("INVALID_INPUT", "Text cannot hold half of a character (a lone surrogate). Remove it.");
    case "23503":
      return new Refusal("NOT_FOUND", "What this change belongs to was deleted a moment ago. Reload.");
    default:
      return undefined;
  }
}

/** Neon's network failures carry no SQLSTATE; classes 08, 53 and 57 are Postgres going away or overloaded. */
export function isDatabaseUnreachable(error: unknown): boolean {
  const cause = driverError(error);
  if (databaseRefusal(error)?.code === REPLY_TOO_LARGE) return false;
  return cause !== undefined && (!cause.code || /^(08|53|57)/.test(cause.code));
}
