// Which of Neon's failures allow a statement to be sent again. Its driver never does so by itself.

export interface Failure {
  /** The SQLSTATE. Neon's own failures have none, or an empty one. */
  code?: string | undefined;
  message?: string | undefined;
}

/** Too many connections, a server that is starting, and two kinds of transaction that Postgres has rolled back. */
const NOT_APPLIED = /^(53300|57P03|40P01|40001)$/;
/** Neon's proxy and its pooler say these before they have a connection to run anything on. */
const NOT_CONNECTED =
  /^(Couldn't connect to compute node|Control plane request failed|Failed to acquire permit|query_wait_timeout|no more connections allowed)/;
/** A connection that broke, or a server that is stopping. That may have come after the commit. */
const INTERRUPTED = /^(08|57P0[12])/;

/**
 * Whether the body of a request holds only `select` statements. None of those writes: their locks end with their
 * transaction, and `refuse()` only raises. A `with` may hold a write, so it counts as one.
 */
export function onlyReads(body: string): boolean {
  const request = JSON.parse(body) as { query: string } | { queries: { query: string }[] };
  return ("queries" in request ? request.queries : [request]).every(({ query }) => /^[\s(]*select\b/i.test(query));
}

export function maySendAgain({ code, message = "" }: Failure, body: string): boolean {
  const isPostgresOwn = Boolean(code) && !/^(08|XX)/.test(code ?? "");
  if (NOT_APPLIED.test(code ?? "") || (!isPostgresOwn && NOT_CONNECTED.test(message))) return true;
  return (!code || INTERRUPTED.test(code)) && onlyReads(body);
}
