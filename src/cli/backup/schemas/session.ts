import pg from "pg";
import { connectDatabase } from "../../database/connect.ts";
import { directUrl } from "../../database/urls.ts";
import { CliError, errorMessage } from "../../errors.ts";

/** Fixes all that decides how a value or a definition is written and read, whatever a role's own defaults are. */
const SETTINGS = `
  select pg_catalog.set_config('search_path', '', false);
  set client_encoding = 'UTF8'; set standard_conforming_strings = on; set quote_all_identifiers = off;
  set datestyle = 'ISO, MDY'; set intervalstyle = postgres; set timezone = 'UTC'; set extra_float_digits = 3;
  set bytea_output = hex; set xmloption = content; set lc_monetary = 'C';
  set check_function_bodies = off; set jit = off;
  set statement_timeout = 0; set idle_in_transaction_session_timeout = 0; set lock_timeout = '30s';
  set tcp_keepalives_idle = 60; set tcp_keepalives_interval = 20; set tcp_keepalives_count = 6`;

export type Session = pg.Client & AsyncDisposable;

/** A direct connection. An interruption closes it, which ends its statement and rolls its transaction back. */
export async function openSession(url: string, signal?: AbortSignal): Promise<Session> {
  signal?.throwIfAborted();
  const client = await connectDatabase(directUrl(url));
  const close = () => client.end();
  signal?.addEventListener("abort", close);
  const session = Object.assign(client, {
    [Symbol.asyncDispose]() {
      signal?.removeEventListener("abort", close);
      return close();
    },
  });
  await client.query(SETTINGS).catch(async (error) => {
    await session[Symbol.asyncDispose]();
    throw error;
  });
  return session;
}

/** Says what was being done when PostgreSQL refused, or the connection was lost. */
export async function during<Result>(doing: string, fix: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const isLost = /^(Connection terminated|Client .* not queryable)/.test(errorMessage(error));
    if (!isLost && !(error instanceof pg.DatabaseError)) throw error;
    throw new CliError(`${doing} failed: ${errorMessage(error)}. ${isLost ? "Run the command again." : fix}`);
  }
}
