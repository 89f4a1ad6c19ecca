import { spawn } from "node:child_process";
import { once } from "node:events";
import { chown, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { appsDatabaseUrlOf } from "../../src/cli/local/apps-database.ts";
import { LOOPBACK } from "../../src/cli/local/ports.ts";
import { reservePort } from "../support/ports.ts";

/** PgBouncer refuses to run as root. */
const OWNER = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : undefined;

/**
 * Harsher than Neon's pooler, so that any reliance on a session fails at once: transactions take the server's
 * connections in turn, and each connection forgets everything after each.
 */
const configuration = (folder: string, port: number, serverPort: string) => `
[databases]
* = host=${LOOPBACK} port=${serverPort}

[pgbouncer]
listen_addr = ${LOOPBACK}
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = ${folder}/users
pool_mode = transaction
default_pool_size = 8
server_round_robin = 1
server_reset_query_always = 1
server_login_retry = 0.1
query_wait_timeout = 5
log_connections = 0
log_disconnections = 0
`;

/** A real PgBouncer in transaction mode, in front of this server's databases. */
export async function startPgBouncer(databaseUrl: string) {
  const owners = [new URL(databaseUrl), new URL(appsDatabaseUrlOf(databaseUrl))];
  const port = await reservePort();
  const folder = await mkdtemp(join(tmpdir(), "veranda-test-"));
  await writeFile(
    join(folder, "users"),
    owners.map(({ username, password }) => `"${username}" "${password}"\n`),
  );
  await writeFile(join(folder, "pgbouncer.ini"), configuration(folder, port, owners[0].port));
  if (OWNER) await chown(folder, OWNER.uid, OWNER.gid);

  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn("pgbouncer", [join(folder, "pgbouncer.ini")], {
    env,
    stdio: ["ignore", "ignore", "pipe"],
    ...OWNER,
  });
  const end = () => child.kill("SIGKILL");
  process.once("exit", end);
  const closed = once(child, "close").catch(() => {});
  async function stop() {
    process.off("exit", end);
    end();
    await closed;
    await rm(folder, { recursive: true, force: true });
  }

  let lastLine = "";
  await new Promise<void>((resolve, reject) => {
    createInterface(child.stderr).on("line", (line) => {
      lastLine = line;
      if (line.includes("process up")) resolve();
    });
    void closed.then(() =>
      reject(new Error(`PgBouncer did not start. Is the package pgbouncer installed? ${lastLine}`)),
    );
  }).catch(async (error) => {
    await stop();
    throw error;
  });
  return { port, [Symbol.asyncDispose]: stop };
}
