import { runAgent } from "./agent.ts";
import { log, messageOf } from "./log.ts";
import { readSettings, type Settings, SetupError } from "./settings.ts";
import type { Workers } from "./worker.ts";

/** The whole life of the agent's process, for an entry point to call. Exits with 2 for a fault in the set-up. */
export async function runProgram(
  chooseWorkers: (settings: Settings) => Promise<Workers>,
  stopping = new AbortController(),
): Promise<never> {
  for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => stopping.abort());
  try {
    const settings = readSettings(process.env);
    await runAgent({ settings, workers: await chooseWorkers(settings), signal: stopping.signal });
    log("info", "Stopped");
    process.exit(0);
  } catch (error) {
    const isSetup = error instanceof SetupError;
    log("error", messageOf(error), isSetup || !(error instanceof Error) ? {} : { stack: error.stack });
    process.exit(isSetup ? 2 : 1);
  }
}
