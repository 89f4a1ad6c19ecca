import { setTimeout as sleep } from "node:timers/promises";
import { describeFailure } from "../errors.ts";
import { buildBundles, sourcesDigest } from "./bundles.ts";
import type { Stack } from "./stack.ts";

/** Polls the contents, since file events differ between editors, systems and mounted folders. */
async function nextChange(digest: string, signal: AbortSignal): Promise<void> {
  while (sourcesDigest() === digest) await sleep(500, undefined, { signal });
}

/** Waits until the Workers build, and returns the digest of the sources that did. */
export async function firstGoodBuild(assetsFolder: string, signal: AbortSignal): Promise<string> {
  for (;;) {
    const digest = sourcesDigest();
    try {
      await buildBundles(assetsFolder, signal);
      return digest;
    } catch (error) {
      signal.throwIfAborted();
      console.error(`${describeFailure(error)}\nWaiting for a change.`);
    }
    await nextChange(digest, signal);
  }
}

/** Reloads the stack after each change to its sources, until `signal` ends it. */
export async function reloadOnChange(stack: Stack, loaded: string, signal: AbortSignal): Promise<never> {
  for (let digest = loaded; ; ) {
    await nextChange(digest, signal);
    digest = sourcesDigest();
    console.log("Rebuilding…");
    try {
      await stack.reload();
      console.log("Reloaded.");
    } catch (error) {
      signal.throwIfAborted();
      console.error(`${describeFailure(error)}\nThe last good build is still running.`);
    }
  }
}
