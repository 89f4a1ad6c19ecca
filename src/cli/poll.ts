import { setTimeout as sleep } from "node:timers/promises";

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2000;

/** Repeats `look`, ever less often, until it gives something. */
export async function poll<Result>(look: () => Promise<Result | undefined>): Promise<Result> {
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 1.3, LONGEST_PAUSE_MS)) {
    const result = await look();
    if (result !== undefined) return result;
    await sleep(pause);
  }
}
