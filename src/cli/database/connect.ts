import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { CliError, errorCode, errorMessage, usageError } from "../errors.ts";
import { isLoopback } from "../loopback.ts";

const ATTEMPTS = 4;
const FIRST_PAUSE_MS = 500;
const CONNECT_MS = 15_000;
/** While Neon wakes a compute, its proxy may drop the connection, or answer XX000 or one of PostgreSQL's "not yet". */
const PASSING = new Set([undefined, "ECONNRESET", "ETIMEDOUT", "EAI_AGAIN", "XX000", "57P03", "53300", "08006"]);

/**
 * The driver's options for a URL. Any host but this machine gets TLS with a verified certificate, whatever `sslmode`
 * says: libpq's "require", which Neon's URLs carry, would accept any certificate.
 */
export function connectionOptions(databaseUrl: string): pg.ClientConfig {
  const url = new URL(databaseUrl);
  const given = (name: string) => url.searchParams.get(name) ?? undefined;
  const usesTls = !isLoopback(url) || /^(require|verify)/.test(given("sslmode") ?? "");
  const authority = given("sslrootcert");
  const ca = authority && authority !== "system" ? readAuthority(authority) : undefined;
  return {
    host: url.hostname.replace(/^\[(.*)]$/, "$1"),
    port: Number(url.port || 5432),
    user: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
    database: decodeURIComponent(url.pathname.slice(1)),
    options: given("options"),
    ssl: usesTls && { rejectUnauthorized: true, ca },
    enableChannelBinding: usesTls && given("channel_binding") !== "disable",
    connectionTimeoutMillis: CONNECT_MS,
    keepAlive: true,
  };
}

function readAuthority(file: string): string {
  try {
    return readFileSync(file, "utf8");
  } catch (error) {
    throw usageError(
      `The database URL's sslrootcert, ${file}, cannot be read (${errorCode(error)}). Correct the path.`,
    );
  }
}

function cannotConnect({ host, database }: pg.ClientConfig, error: unknown): CliError {
  const code = errorCode(error);
  const problem = `Cannot connect to the database "${database}" on ${host}: ${errorMessage(error)}.`;
  if (code?.startsWith("28")) return new CliError(`${problem} Copy its URL again.`, { kind: "refused", code });
  const fix = /CERT|SIGNATURE/.test(code ?? "")
    ? "For a private authority, add sslrootcert=<file> to the URL."
    : "Check its URL, and that it is running.";
  return new CliError(`${problem} ${fix}`, { kind: "unreachable", code });
}

/** An open connection, which the caller ends. It waits for a database that is waking up. */
export async function connectDatabase(url: string): Promise<pg.Client> {
  const options = connectionOptions(url);
  for (let attempt = 1; ; attempt++) {
    const client = new pg.Client(options);
    // A lost connection also rejects the query in progress, which is where it is reported.
    client.on("error", () => {});
    try {
      await client.connect();
      return client;
    } catch (error) {
      await client.end();
      if (attempt === ATTEMPTS || !PASSING.has(errorCode(error))) throw cannotConnect(options, error);
    }
    await sleep(FIRST_PAUSE_MS * 2 ** (attempt - 1));
  }
}

export async function withDatabase<T>(url: string, work: (client: pg.Client) => Promise<T>): Promise<T> {
  const client = await connectDatabase(url);
  try {
    return await work(client);
  } finally {
    await client.end();
  }
}
