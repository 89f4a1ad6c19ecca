import { eq, sql } from "drizzle-orm";
import { LRUCache } from "lru-cache";
import { LIMITS } from "../../contracts/limits.ts";
import type { Model } from "../../contracts/tables/columns.ts";
import { Problems } from "../../contracts/tables/problems.ts";
import { modelsOf } from "../../contracts/tables/reading.ts";
import { constraintOf, type Statement, sqlStateOf } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { asRefusal } from "../../core/failures.ts";
import type { Services } from "../../core/services.ts";
import { dataSchemas, dataTables, tableGrants } from "./tables.ts";

export interface Table extends Model {
  /** A built-in table has none. */
  id: string | null;
  workspaceId: string;
  webappIds: readonly string[];
}

export type DeclaredTable = Table & { id: string };

/** A workspace's declarations and grants at one revision. */
export interface Catalog {
  workspaceId: string;
  revision: string | null;
  tables: ReadonlyMap<string, DeclaredTable>;
}

/** What `check_data_schema` refuses with. */
const OUTDATED = "SCHEMA_CHANGED";

const remembered = new LRUCache<string, Catalog>({
  maxSize: 4 * LIMITS.declarationsLength,
  sizeCalculation: ({ tables }) => 200 + JSON.stringify([...tables.values()]).length,
});

export async function loadCatalog({ db }: Services, workspaceId: string): Promise<Catalog> {
  const { id, name, declaration } = dataTables;
  const webappIds = sql<string[]>`array(select webapp_id::text from ${tableGrants} where table_id = ${id})`;
  const rows = await db
    .select({ revision: dataSchemas.revision, table: { id, name, declaration }, webappIds })
    .from(dataSchemas)
    .leftJoin(dataTables, eq(dataTables.workspaceId, dataSchemas.workspaceId))
    .where(eq(dataSchemas.workspaceId, workspaceId))
    .orderBy(name);
  const stored = rows.flatMap(({ table, webappIds }) => (table ? [{ ...table, webappIds }] : []));
  const models = modelsOf(new Map(stored.map((table) => [table.name, table.declaration])));
  const tables = stored.map((table) => [table.name, { ...models.get(table.name), ...table, workspaceId }]);
  const catalog = {
    workspaceId,
    revision: rows[0]?.revision ?? null,
    tables: new Map(tables as [string, DeclaredTable][]),
  };
  remembered.set(workspaceId, catalog);
  return catalog;
}

/** The first statement of every transaction on rows. It bounds those that follow, and ends it if `catalog` is outdated. */
export function guard({ db }: Services, catalog: Catalog, seconds: number = LIMITS.tableQuerySeconds): Statement {
  return db.execute(sql`select check_data_schema(${catalog.workspaceId}, ${catalog.revision}, ${seconds})`);
}

/** Makes every isolate read the catalog again. */
export function newRevision({ db }: Services, workspaceId: string) {
  const revision = crypto.randomUUID();
  return db
    .insert(dataSchemas)
    .values({ workspaceId, revision })
    .onConflictDoUpdate({ target: dataSchemas.workspaceId, set: { revision } });
}

const TOO_SLOW = `This took longer than allowed: ${LIMITS.tableQuerySeconds} seconds for rows, and ${LIMITS.tableChangeSeconds} for a plan or an import. Narrow the filter, or index the fields that it filters and sorts by.`;
const BUSY = "The table is held by a backup, or by a change of its declaration. Try again in a moment.";

export function refusalOf(error: unknown): Refusal | undefined {
  if (sqlStateOf(error) === "57014") return new Refusal("LIMIT_EXCEEDED", TOO_SLOW);
  if (sqlStateOf(error) === "55P03") return new Refusal(OUTDATED, BUSY, { status: 409 });
  // Values that people give are checked before they are written, so this is a sequence whose format was changed.
  const [field, part] = constraintOf(error).split("$");
  if (part === "unique") {
    const message = `"${field}" would repeat another row's value. If it is a sequence, give it a format that no earlier number fits.`;
    return new Refusal("ALREADY_EXISTS", message, { status: 409 });
  }
  if (!(error instanceof Problems)) return asRefusal(error);
  return new Refusal("INVALID_INPUT", error.message, { fields: { fieldErrors: error.problems } });
}

/**
 * Acts on the catalog that this isolate last saw, which saves a round trip. `act` must use `guard`, so that it cannot
 * succeed on an outdated one. If it fails and the catalog has changed, it runs again.
 */
export async function withCatalog<Result>(
  services: Services,
  workspaceId: string,
  act: (catalog: Catalog) => Promise<Result>,
): Promise<Result> {
  let catalog = remembered.get(workspaceId) ?? (await loadCatalog(services, workspaceId));
  for (let attempt = 1; ; attempt++) {
    try {
      return await act(catalog);
    } catch (error) {
      const refusal = refusalOf(error);
      // A read takes no lock, so a change may commit after its guard. Its query then fails with a class 42 error.
      if (!refusal && !sqlStateOf(error).startsWith("42")) throw error;
      const latest = await loadCatalog(services, workspaceId);
      if (latest.revision === catalog.revision) throw refusal ?? error;
      if (attempt === 3) throw new Refusal(OUTDATED, "The tables are being changed at this moment. Try again.");
      catalog = latest;
    }
  }
}
