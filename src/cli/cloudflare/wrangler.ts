import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { promisify, stripVTControlCharacters } from "node:util";
import { CliError, errorMessage } from "../errors.ts";

/** No reports to Cloudflare, and no log file. */
const QUIET = {
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_HIDE_BANNER: "true",
  WRANGLER_WRITE_LOGS: "false",
  WRANGLER_NO_SKILLS_UPDATE_PROMPTS: "true",
  // At the debug level, it prints what it sends.
  WRANGLER_LOG: "log",
  CLOUDFLARE_ENV: undefined,
};

export interface WranglerRun {
  env: NodeJS.ProcessEnv;
  cwd?: string;
  signal?: AbortSignal;
  /** What to say, after wrangler's own words, if it fails. */
  failure: string;
}

/** Runs wrangler with no terminal, so that it asks nothing, and gives its standard output. */
export async function runWrangler(args: string[], { env, cwd, signal, failure }: WranglerRun): Promise<string> {
  // The package's `bin` only starts this script in another process, which a signal would then miss.
  const home = dirname(createRequire(import.meta.url).resolve("wrangler/package.json"));
  const command = [join(home, "wrangler-dist/cli.js"), ...args];
  try {
    const running = promisify(execFile)(process.execPath, command, { cwd, signal, env: { ...env, ...QUIET } });
    running.child.stdin?.end();
    return (await running).stdout;
  } catch (error) {
    signal?.throwIfAborted();
    const stderr = error instanceof Error && "stderr" in error ? String(error.stderr) : "";
    throw new CliError(failure, { detail: stripVTControlCharacters(stderr || errorMessage(error)).trim() });
  }
}
