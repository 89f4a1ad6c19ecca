import { join } from "node:path";
import { type Installation, localInstallation } from "../installation/installation.ts";
import { takeLock } from "../local/lock.ts";

/** By the folder's lock: its port may be another stack's by now. */
export async function isRunning(dataDir: string): Promise<boolean> {
  using lock = await takeLock(join(dataDir, "veranda.lock"), 0);
  return !lock;
}

/** Runs a claimed folder's stack for one piece of work: on any free port, with no agent and no timer. */
export async function withQuietStack<Result>(
  dataDir: string,
  { signal, warn }: { signal: AbortSignal; warn(message: string): void },
  work: (installation: Installation) => Promise<Result>,
): Promise<Result> {
  const { startStack } = await import("../local/stack.ts");
  const done = Promise.withResolvers<Result>();
  const ended = new Error("The work is done");
  await startStack({
    dataDir,
    signal,
    onLog: ({ level, message }) => level === "error" && warn(message),
    async prepare({ consoleUrl }) {
      done.resolve(await work(await localInstallation(dataDir, consoleUrl)));
      // Giving up the start stops the stack before its first round of chores, which would change the data.
      throw ended;
    },
  }).catch((error) => {
    if (error !== ended) throw error;
  });
  return done.promise;
}
