import type { Readable, Writable } from "node:stream";
import { setFlagsFromString } from "node:v8";

type Terminal = Writable & { isTTY?: boolean; columns?: number };

/** All that a command takes from its process, so that a test can run one without starting another. */
export interface Shell {
  cwd: string;
  env: NodeJS.ProcessEnv;
  stdin: Readable & { isTTY?: boolean };
  stdout: Terminal;
  stderr: Terminal;
  /** Fires on Ctrl-C, which ends the process at once until this is called. */
  interruption(): AbortSignal;
  /** For a command that streams: collects garbage sooner, at some cost in time. */
  keepHeapSmall?(): void;
}

export function processShell(): Shell {
  // As in `veranda list | head`.
  process.stdout.on("error", () => {});
  return {
    cwd: process.cwd(),
    env: process.env,
    get stdin() {
      return process.stdin;
    },
    stdout: process.stdout,
    stderr: process.stderr,
    interruption() {
      const controller = new AbortController();
      for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => controller.abort());
      return controller.signal;
    },
    keepHeapSmall() {
      // Left alone, V8 answers a steady flow of short-lived objects by growing its young generation to 128 MB.
      setFlagsFromString("--semi-space-growth-factor=1");
      setFlagsFromString("--heap-growing-percent=20");
    },
  };
}
