import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { chown, readFile, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { CliError, errorMessage } from "../errors.ts";
import { keptPort, LOOPBACK } from "./ports.ts";
import { type PostgresAccount, postgresAccount } from "./postgres-account.ts";
import { keptSecret } from "./secrets.ts";

const USER = "veranda";

export interface PostgresOptions {
  folder: string;
  /** By default that of the start before, if it is free, or else any. */
  port?: number | undefined;
  /** False trades safety in a power cut for speed. */
  durable: boolean;
  warn(message: string): void;
  signal?: AbortSignal;
}

export interface Postgres extends AsyncDisposable {
  url: string;
  start(): Promise<void>;
  stop(): Promise<void>;
}

/** Starts PostgreSQL on loopback, and again if it dies. The caller holds the data folder's lock. */
export async function startPostgres(options: PostgresOptions): Promise<Postgres> {
  const account = await postgresAccount(options.folder);
  const passwordFile = join(options.folder, "password");
  const password = await keptSecret(passwordFile);
  if (account.owner) await chown(passwordFile, account.owner.uid, account.owner.gid);
  if (!existsSync(join(options.folder, "data"))) await createCluster(account, options);
  const port = await keptPort(join(options.folder, "port"), options.port);

  let server: ChildProcess | undefined;
  let wanted = false;
  // SIGINT is PostgreSQL's fast shutdown: SIGTERM would wait for every client to leave.
  const interrupt = () => server?.kill("SIGINT");

  async function launch(): Promise<void> {
    // A killed server's file may name a zombie or a reused id, which PostgreSQL would take for a live server.
    await rm(join(options.folder, "data/postmaster.pid"), { force: true });
    if (!wanted) return;
    server = spawn(join(account.bin, "postgres"), serverArguments(account, port, options), account.spawnOptions);
    await logsLine(server, "ready to accept connections");
    server.once("exit", async () => {
      await sleep(1000, undefined, { ref: false });
      if (!wanted || isRunning(server)) return;
      options.warn("PostgreSQL stopped unexpectedly. Starting it again.");
      await start().catch((error) => options.warn(errorMessage(error)));
    });
  }

  async function start(): Promise<void> {
    wanted = true;
    for (let attempt = 1; wanted && !isRunning(server); attempt++) {
      try {
        await launch();
      } catch (error) {
        // A killed server's backends take a moment to notice, and hold its shared memory until then.
        if (attempt === 25 || !errorMessage(error).includes("shared memory block")) throw error;
        await sleep(200);
      }
    }
  }

  async function stop(): Promise<void> {
    wanted = false;
    if (server && isRunning(server) && interrupt()) await once(server, "exit");
  }

  process.on("exit", interrupt);
  await start();
  return {
    url: urlOf(password, port),
    start,
    stop,
    async [Symbol.asyncDispose]() {
      await stop();
      process.off("exit", interrupt);
      await account[Symbol.asyncDispose]();
    },
  };
}

const urlOf = (password: string, port: number): string =>
  `postgresql://${USER}:${password}@${LOOPBACK}:${port}/postgres`;

/** Where the server in this folder listens, or last did. */
export async function keptDatabaseUrl(folder: string): Promise<string> {
  const read = async (name: string) => (await readFile(join(folder, name), "utf8")).trim();
  return urlOf(await read("password"), Number(await read("port")));
}

function isRunning(child: ChildProcess | undefined): boolean {
  return child?.pid !== undefined && child.exitCode === null && child.signalCode === null;
}

function serverArguments(account: PostgresAccount, port: number, { durable }: PostgresOptions): string[] {
  const settings = { port, listen_addresses: LOOPBACK, unix_socket_directories: "", fsync: durable, jit: false };
  return ["-D", `${account.folder}/data`, ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)];
}

/** Built under another name, so that a start killed halfway leaves no half-made cluster. */
async function createCluster(account: PostgresAccount, { folder, durable, signal }: PostgresOptions): Promise<void> {
  await rm(join(folder, "draft"), { recursive: true, force: true, maxRetries: 5 });
  const flags = [
    `--pgdata=${account.folder}/draft`,
    `--pwfile=${account.folder}/password`,
    `--username=${USER}`,
    "--auth=scram-sha-256",
    "--encoding=UTF8",
    "--locale-provider=builtin",
    "--builtin-locale=C.UTF-8",
    ...(durable ? [] : ["--no-sync"]),
  ];
  await logsLine(spawn(join(account.bin, "initdb"), flags, account.spawnOptions));
  await rename(join(folder, "draft"), join(folder, "data"));
  signal?.throwIfAborted();
}

/** Waits until the program logs `text`, or without one, until it succeeds. */
function logsLine(child: ChildProcess, text?: string): Promise<void> {
  return new Promise((resolve, reject) => {
    let lastLine = "it gave no reason";
    let reason: string | undefined;
    if (child.stderr) {
      createInterface(child.stderr).on("line", (line) => {
        if (text && line.includes(text)) resolve();
        lastLine = line.trim() || lastLine;
        reason = /(?:FATAL:|PANIC:|error:?) +(.*)/.exec(line)?.[1] ?? reason;
      });
    }
    child.once("error", reject).once("close", (code) => {
      if (code === 0 && !text) return resolve();
      reject(startFailure(reason ?? lastLine));
    });
  });
}

function startFailure(reason: string): CliError {
  // As in a container run with an arbitrary user id.
  const fix = reason.includes("could not look up effective user ID")
    ? "Add that user to /etc/passwd, or start as another user."
    : "Mend that, or set VERANDA_DATA_DIR to a new folder.";
  return new CliError(`PostgreSQL did not start: ${reason}. ${fix}`);
}
