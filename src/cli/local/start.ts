import { once } from "node:events";
import { join } from "node:path";
import { readSignInSettings } from "../../contracts/sign-in-settings.ts";
import { CliError, errorCode } from "../errors.ts";
import { whenOrphaned } from "../launcher/processes.js";
import { readLocalConnection, writeLocalConnection } from "../local-connection.ts";
import { printable } from "../terminal.ts";
import { createFirstAdmin, findAdmin, resetAdminPassword } from "./admin.ts";
import { startLocalAgent } from "./agent.ts";
import { type Banner, banner } from "./banner.ts";
import { claimFolder } from "./claim-folder.ts";
import { createDemo } from "./demo.ts";
import { readSettings, type Settings } from "./settings.ts";
import { type Stack, startStack } from "./stack.ts";
import { firstGoodBuild, reloadOnChange } from "./watch.ts";
import type { WorkerLog } from "./workers.ts";

export interface StartFlags {
  demo: boolean;
  watch?: boolean;
  resetAdminPassword?: boolean;
}

/** `veranda start`: runs the local stack until a signal stops it. */
export async function start(flags: StartFlags): Promise<void> {
  const settings = readSettings(process.env);
  const signal = stopSignal();
  const running = new AsyncDisposableStack();
  try {
    const { dataDir, port, vars } = settings;
    const folder = running.use(await claimFolder(dataDir, signal));
    console.log(folder.isNew ? "Setting up Veranda for the first time…" : "Starting Veranda…");
    const sources = flags.watch && (await firstGoodBuild(join(dataDir, "assets"), signal));

    let news: Banner | undefined;
    const agent = running.use(new AsyncDisposableStack());
    const prepare = async (stack: Stack) => {
      // First, since a failure after the accounts are ready would lose a password that is shown only once.
      agent.use(await startLocalAgent({ stack, dataDir, env: settings.agentEnv, warn: console.error }));
      news = await prepareAccounts(stack, settings, flags);
      signal.throwIfAborted();
    };
    const stack = await startStack({ dataDir, port, vars, signal, prepare, onLog: showLog });
    running.defer(stack.stop);
    running.use(agent.move());
    // No await from here to the banner: whoever sees /health answer can also read the password.
    folder.markReady();
    if (news) console.log(banner(news));

    if (sources) await reloadOnChange(stack, sources, signal);
    else if (!signal.aborted) await once(signal, "abort");
  } catch (error) {
    // Ctrl-C reaches the children too, and the step that was waiting on one then fails.
    if (!signal.aborted) throw withOwnershipFix(error);
  } finally {
    await running.disposeAsync();
  }
}

async function prepareAccounts(stack: Stack, settings: Settings, flags: StartFlags): Promise<Banner> {
  const { consoleUrl, databaseUrl } = stack;
  const { dataDir, admin } = settings;
  const created = await createFirstAdmin(databaseUrl, admin);
  const { passwords } = readSignInSettings(settings.vars).signIn;
  // The demo is made by signing in with the password.
  const demo = created && flags.demo && passwords ? await createDemo(consoleUrl, created) : undefined;
  const token = demo?.token ?? (await readLocalConnection(dataDir))?.token;
  await writeLocalConnection(dataDir, { url: consoleUrl, token });

  const signIn = created ?? (flags.resetAdminPassword ? await resetAdminPassword(databaseUrl, admin) : undefined);
  const password = admin.password ? (signIn ? "given" : "kept") : signIn && { random: signIn.password };
  return {
    consoleUrl,
    dataDir,
    demoUrl: demo?.url,
    usesDocker: settings.usesDocker,
    email: signIn?.email ?? (await findAdmin(databaseUrl)),
    password: passwords ? password : "off",
  };
}

/** The usual cause is an earlier start with sudo. */
function withOwnershipFix(error: unknown): unknown {
  if (!(error instanceof Error && "path" in error && errorCode(error) === "EACCES")) return error;
  const fix = 'Give the project and its data folder back with "sudo chown -R", or start as their owner.';
  return new CliError(`This user may not use ${error.path}. ${fix}`);
}

/** Fires on SIGINT, SIGTERM or SIGHUP, or when the launcher is killed. A terminal and npm each send their own copy. */
function stopSignal(): AbortSignal {
  const controller = new AbortController();
  const stop = () => controller.abort();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, stop);
  if (process.env.VERANDA_LAUNCHER_PID) whenOrphaned(Number(process.env.VERANDA_LAUNCHER_PID), stop);
  // A closed terminal or pipe must not interrupt the stop.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  return controller.signal;
}

function showLog({ level, message }: WorkerLog): void {
  const text = message.split("\n").map(printable).join("\n");
  if (level === "error" || level === "warn") console.error(text);
  else console.log(text);
}
