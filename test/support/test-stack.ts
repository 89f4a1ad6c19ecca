import { appendFileSync, closeSync, openSync, writeSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createFirstAdmin } from "../../src/cli/local/admin.ts";
import { type StackOptions, startStack } from "../../src/cli/local/stack.ts";
import { startPgBouncer } from "../pooler/pgbouncer.ts";
import { ADMIN, type StackAddress } from "./helpers.ts";
import { reservePort } from "./ports.ts";
import { copyTemplate } from "./template.ts";

/** Options of `startStack`, and settings of the API Worker by their own names: `{ VERANDA_PLAYGROUND: "false" }`. */
export type TestSettings = Partial<StackOptions> & Record<`VERANDA_${string}`, string | number | boolean>;

/** The queue's consumer and the scheduler run when they will, so their round trips are not counted among a test's. */
export const isBackground = (statements: { query: string }[], application: string | null) =>
  application === "veranda-scheduler" ||
  statements.some(({ query }) => /set (system_sequence|"handled_at")/.test(query));

/** Discarded objects are swept after the answer, so that may go on while a test counts the next request's trips. */
const isSweep = ([first, ...others]: { query: string }[]) =>
  others.length === 0 && /^(select [^(]*|delete )from "discarded_objects"/.test(first?.query);

/**
 * A stack in a temporary folder, with an admin and no demo. Logs and round trips go to files, which the test
 * processes can read at any moment. There is no cron, which would add round trips of its own.
 */
export async function startTestStack(settings: TestSettings = {}) {
  const folder = await mkdtemp(join(tmpdir(), "veranda-test-"));
  const logFile = join(folder, "workers.log");
  const roundTripFile = join(folder, "round-trips");
  await writeFile(logFile, "");
  await copyTemplate(folder);
  const tally = openSync(roundTripFile, "a");
  const named = Object.entries(settings).filter(([name]) => name.startsWith("VERANDA_"));
  const cleanUp = async () => {
    closeSync(tally);
    await rm(folder, { recursive: true, force: true });
  };

  const stack = await startStack({
    dataDir: folder,
    port: await reservePort(),
    databasePort: await reservePort(),
    durable: false,
    cron: false,
    trustAddressHeader: true,
    startPooler: process.env.VERANDA_TEST_POOLER ? startPgBouncer : undefined,
    onRoundTrip(statements, application) {
      if (!isBackground(statements, application) && !isSweep(statements)) writeSync(tally, ".");
    },
    onLog({ level, message }) {
      appendFileSync(logFile, `${JSON.stringify({ level, message })}\n`);
      if (level === "error" || process.env.VERANDA_TEST_LOGS) console.error(message);
    },
    async prepare({ databaseUrl }) {
      await createFirstAdmin(databaseUrl, ADMIN);
    },
    ...settings,
    vars: { ...Object.fromEntries(named.map(([name, value]) => [name, String(value)])), ...settings.vars },
  }).catch(async (error) => {
    await cleanUp();
    throw error;
  });

  const address: StackAddress = {
    consoleUrl: stack.consoleUrl,
    databaseUrl: stack.databaseUrl,
    logFile,
    roundTripFile,
  };
  let stopping: Promise<void> | undefined;
  return { ...stack, address, stop: () => (stopping ??= stack.stop().then(cleanUp)) };
}
