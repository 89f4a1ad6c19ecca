import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readIfPresent, writePrivate } from "../data-folder.ts";
import { withDatabase } from "../database/connect.ts";
import { applyMigrations } from "../database/migrate.ts";
import { hashOf, type Migration } from "../database/migration-state.ts";
import { startPostgres } from "../local/postgres.ts";
import { PROJECT_ROOT } from "../project.ts";
import { type Catalog, OBJECTS, readCatalog } from "./catalog.ts";

const CACHE = join(PROJECT_ROOT, ".wrangler/catalogs");

/**
 * What the migrations make, found by running them on a PostgreSQL of its own, once for each release. Drizzle's
 * snapshots lack whatever was written by hand, and the SQL's text hides what a DO block makes.
 */
export async function expectedCatalog(migrations: Migration[]): Promise<Catalog> {
  const path = join(CACHE, `${hashOf(JSON.stringify([OBJECTS, migrations]))}.json`);
  const kept = await readIfPresent(path);
  if (kept) return JSON.parse(kept);
  const catalog = await replay(migrations);
  await mkdir(CACHE, { recursive: true });
  await writePrivate(path, JSON.stringify(catalog));
  return catalog;
}

async function replay(migrations: Migration[]): Promise<Catalog> {
  const folder = await mkdtemp(join(tmpdir(), "veranda-doctor-"));
  try {
    await using postgres = await startPostgres({ folder, durable: false, warn() {} });
    await applyMigrations(postgres.url, { migrations });
    return await withDatabase(postgres.url, readCatalog);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
