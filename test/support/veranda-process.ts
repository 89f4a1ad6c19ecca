import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { temporaryFolder } from "./folders.ts";

/** The test's environment, less what Veranda or npm would read from it. */
export function plainEnv(): NodeJS.ProcessEnv {
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(VERANDA_|APPSERVER_|PORT$|npm_)/.test(name)),
  );
}

/** Runs a command in a process group of its own, which is stopped when the test ends. */
export function runProcess(command: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(command, args, {
    ...options,
    env: { ...plainEnv(), ...options.env },
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  child.stdout.on("data", (chunk) => (output.stdout += chunk));
  child.stderr.on("data", (chunk) => (output.stderr += chunk));
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));

  function signalGroup(signal: NodeJS.Signals) {
    try {
      process.kill(-child.pid, signal);
    } catch {
      // Nothing of the group is left.
    }
  }
  onTestFinished(async () => {
    signalGroup("SIGINT");
    await ended;
  });
  return { child, output, ended, signalGroup };
}

/** Runs the package's `bin`, of this clone or of the copy at `root`. */
export function veranda(args: string[], { root = PROJECT_ROOT, ...options }: SpawnOptions & { root?: string } = {}) {
  const node = join(root, "node_modules/node/bin/node");
  // Or it would read the logins of whoever runs the tests.
  const env = { VERANDA_CONFIG_DIR: temporaryFolder(), ...options.env };
  return runProcess(node, [join(root, "src/cli/launcher/veranda.js"), ...args], { ...options, env });
}
