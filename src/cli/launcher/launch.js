// This folder runs on a fresh clone, on Node 20 and with no packages: hence plain JavaScript.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { isCheckout, isInstalled, packagedNode } from "./installed.js";
import { identify, stillRunning, whenOrphaned } from "./processes.js";
import { workingCopy } from "./working-copy.js";

const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const PACKAGE_BINS = join(ROOT, "node_modules/.bin");
const INSTALLER_FILE = join(ROOT, ".wrangler/installer");
/** Spares each run the compiling of Miniflare and the stripping of types. */
const COMPILE_CACHE = ".wrangler/compile-cache";

/** @type {import("node:child_process").ChildProcess | undefined} */
let child;
/** @type {NodeJS.Signals | undefined} */
let received;

/**
 * Installs the packages if need be, runs a script of the project on the packaged Node, and exits as it does.
 * @param {string} script
 * @param {string[]} args
 */
export async function launch(script, args) {
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) process.on(signal, forward);
  // npm passes signals to a shell, which may die without passing them on.
  if (process.env.npm_command) whenOrphaned(process.ppid, () => forward("SIGTERM"));
  try {
    const root = isCheckout(ROOT) ? await install() : workingCopy(ROOT);
    const PATH = [join(root, "node_modules/.bin"), process.env.PATH].join(delimiter);
    const NODE_COMPILE_CACHE = join(root, COMPILE_CACHE);
    const env = { NODE_COMPILE_CACHE, ...process.env, PATH, VERANDA_LAUNCHER_PID: String(process.pid) };
    child = spawn(packagedNode(root), [join(root, script), ...args], { stdio: "inherit", env });
    const [code, signal] = await once(child, "exit");
    process.exit(code ?? exitCodeOf(signal));
  } catch (error) {
    if (received) process.exit(exitCodeOf(received));
    console.error(`veranda: ${error instanceof Error ? error.message : error}`);
    process.exit(1);
  }
}

/** @param {NodeJS.Signals} signal */
function forward(signal) {
  received = signal;
  if (!child?.kill(signal)) process.exit(exitCodeOf(signal));
}

/** @param {NodeJS.Signals} signal */
function exitCodeOf(signal) {
  return 128 + constants.signals[signal];
}

async function install() {
  while (!isInstalled(ROOT)) {
    if (claimInstall()) await runInstaller();
    else await sleep(500);
  }
  return ROOT;
}

/** Instances that start together share one install, as does a start whose killed predecessor left one running. */
function claimInstall() {
  mkdirSync(join(INSTALLER_FILE, ".."), { recursive: true });
  try {
    writeFileSync(INSTALLER_FILE, identify(process.pid) ?? "", { flag: "wx" });
    return true;
  } catch (error) {
    if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EEXIST") throw error;
    const installer = readFileSync(INSTALLER_FILE, { encoding: "utf8", flag: "a+" });
    if (!stillRunning(installer)) rmSync(INSTALLER_FILE, { force: true });
    return false;
  }
}

async function runInstaller() {
  console.error("Installing packages with npm ci. This happens once, and after package-lock.json changes.");
  // The packaged Node is about to be deleted, so npm must not find it first.
  const PATH = process.env.PATH?.split(delimiter)
    .filter((folder) => folder !== PACKAGE_BINS)
    .join(delimiter);
  const flags = ["--include=dev", "--include=optional", "--no-audit", "--no-fund", "--loglevel=error"];
  // Its output goes to stderr, since stdout belongs to the command.
  child = spawn("npm", ["ci", ...flags], { cwd: ROOT, stdio: ["ignore", 2, 2], env: { ...process.env, PATH } });
  if (child.pid) writeFileSync(INSTALLER_FILE, identify(child.pid) ?? "");
  const [code] = await once(child, "exit");
  rmSync(INSTALLER_FILE, { force: true });
  if (code !== 0 || received) throw new Error('"npm ci" failed. Mend what it reports above, then try again.');
  if (!isInstalled(ROOT)) throw new Error('The install is incomplete. Run "npm ci --ignore-scripts=false".');
}
