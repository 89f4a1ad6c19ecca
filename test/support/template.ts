import { execFile } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { createFirstAdmin } from "../../src/cli/local/admin.ts";
import { ensureAppsDatabase } from "../../src/cli/local/apps-database.ts";
import { applyMigrations } from "../../src/cli/local/database.ts";
import { startPostgres } from "../../src/cli/local/postgres.ts";
import { ADMIN } from "./helpers.ts";

/** A global set-up: makes one database, migrated and with the admin, for every test stack to start from a copy of. */
export default async function makeTemplate() {
  if (process.env.VERANDA_TEST_TEMPLATE) return undefined;
  const parent = await mkdtemp(join(tmpdir(), "veranda-test-"));
  const remove = () => rm(parent, { recursive: true, force: true });
  const folder = join(parent, "postgres");
  const running = new AsyncDisposableStack();
  try {
    const { url } = running.use(await startPostgres({ folder, durable: false, warn: console.error }));
    await applyMigrations(url);
    await ensureAppsDatabase(url);
    await createFirstAdmin(url, ADMIN);
    await running.disposeAsync();
  } catch (error) {
    await running.disposeAsync().finally(remove);
    throw error;
  }
  process.env.VERANDA_TEST_TEMPLATE = folder;
  return remove;
}

/** Without a template, the stack makes its database as a first start does. */
export async function copyTemplate(dataDir: string): Promise<void> {
  const template = process.env.VERANDA_TEST_TEMPLATE;
  // Several times faster than Node's `cp`, and it keeps the owner.
  if (template) await promisify(execFile)("cp", ["-pR", template, dataDir]);
}
