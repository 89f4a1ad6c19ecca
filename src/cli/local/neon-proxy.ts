import { hash, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import pg from "pg";
import { errorMessage } from "../errors.ts";
import { BadRequest, describeError, parseRequest, type Statement } from "./neon-protocol.ts";
import { runPipelined, type TextResult } from "./pipelining.ts";
import { LOOPBACK } from "./ports.ts";

/** Neon's limit on a request, and on a reply. */
const MAX_BYTES = 64 * 1024 * 1024;

/** In Neon's words, by which the Workers know that nothing has run. */
class NotConnected extends Error {}

export interface NeonProxy extends AsyncDisposable {
  /** For `neonConfig.fetchEndpoint`. */
  endpoint: string;
}

/** Serves Neon's SQL-over-HTTP protocol on loopback, to callers who know one of the connection strings. */
export async function startNeonProxy(
  databaseUrls: string[],
  onRoundTrip?: (statements: Statement[], application: string | null) => void,
  poolerPort?: number,
): Promise<NeonProxy> {
  const databases = databaseUrls.map((url) => ({ digest: credentialsDigest(url), pool: openPool(url, poolerPort) }));

  async function answer(request: IncomingMessage): Promise<[status: number, body: unknown]> {
    if (request.method !== "POST" || request.url !== "/sql") return [404, { message: "Use POST /sql." }];
    const connectionString = String(request.headers["neon-connection-string"]);
    const given = credentialsDigest(connectionString);
    const { pool } = databases.find(({ digest }) => timingSafeEqual(given, digest)) ?? {};
    if (!pool) return [401, { message: "The connection string is wrong." }];
    try {
      const body = await readBody(request);
      if (body === undefined) return [413, { message: `The request is larger than ${MAX_BYTES} bytes.` }];
      const { statements, begin, arrayMode } = parseRequest(request.headers, body);
      onRoundTrip?.(statements, new URL(connectionString).searchParams.get("application_name"));
      const results = await execute(pool, statements, begin, arrayMode);
      return [200, begin ? { results } : results[0]];
    } catch (error) {
      if (error instanceof pg.DatabaseError || error instanceof BadRequest) return [400, describeError(error)];
      return [error instanceof NotConnected ? 500 : 400, { message: errorMessage(error), code: "" }];
    }
  }

  // Idle connections stay open: closing one could race with a Worker's next write, which is not sent again.
  const server = createServer({ keepAliveTimeout: 0 }, async (request, response) => {
    let [status, body] = await answer(request);
    let bytes = Buffer.from(JSON.stringify(body));
    if (bytes.length > MAX_BYTES) {
      status = 507;
      bytes = Buffer.from(JSON.stringify({ message: `The reply is larger than ${MAX_BYTES} bytes.` }));
    }
    response.writeHead(status, { "content-type": "application/json", "content-length": bytes.length }).end(bytes);
  });
  await once(server.listen(0, LOOPBACK), "listening");

  return {
    endpoint: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/sql`,
    async [Symbol.asyncDispose]() {
      server.close().closeAllConnections();
      // Not awaited: a slow query would hold up the stop, and ends with PostgreSQL anyway.
      for (const { pool } of databases) void pool.end();
    },
  };
}

function openPool(url: string, poolerPort?: number): pg.Pool {
  const address = new URL(url);
  if (poolerPort) address.port = String(poolerPort);
  const pool = new pg.Pool({ connectionString: address.href, ssl: false, max: 16, idleTimeoutMillis: 0 });
  // When PostgreSQL goes away, the pool drops its connections and each query in progress is rejected.
  return pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));
}

/** The driver adds parameters of its own to the connection string. */
function credentialsDigest(connectionString: string): Buffer {
  return hash("sha256", connectionString.split("?", 1).join(), "buffer");
}

function readBody(request: IncomingMessage): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BYTES) chunks.push(chunk);
    });
    request.on("end", () => resolve(size <= MAX_BYTES ? Buffer.concat(chunks).toString() : undefined));
    request.on("error", reject);
  });
}

const rowsAsObjects = ({ fields, rows }: TextResult) =>
  rows.map((row) => Object.fromEntries(fields.map(({ name }, place) => [name, row[place]])));

async function execute(pool: pg.Pool, statements: Statement[], begin: string | undefined, arrayMode: boolean) {
  const client = await pool.connect().catch((error) => {
    throw new NotConnected(`Couldn't connect to compute node: ${errorMessage(error)}`);
  });
  try {
    const all = begin ? [{ query: begin, params: [] }, ...statements, { query: "commit", params: [] }] : statements;
    const results = await runPipelined(client, all);
    return (begin ? results.slice(1, -1) : results).map((result) => ({
      ...result,
      rows: arrayMode ? result.rows : rowsAsObjects(result),
      rowAsArray: arrayMode,
    }));
  } catch (error) {
    await client.query("rollback").catch(() => {});
    throw error;
  } finally {
    // A connection left inside a transaction must not serve the next request.
    client.release(client.getTransactionStatus() !== "I");
  }
}
