import type pg from "pg";
import { applyMigration, MIGRATION_LOCK } from "../../database/migrate.ts";
import { JOURNAL, type Migration } from "../../database/migration-state.ts";
import { errorCode } from "../../errors.ts";
import { type Definitions, DefinitionsSchema, definitionsPath, PLATFORM, type Step } from "../archive/format.ts";
import type { Archive } from "../archive/verify.ts";
import { describeSchemas } from "../schemas/describe.ts";
import { firing } from "../schemas/fragments.ts";
import { extensionSteps, Loader } from "../schemas/load.ts";

const LOCK_ATTEMPTS = 5;
const FIX = "Nothing was restored.";

/** Begins the transaction, with every table to itself. The Worker's queries wait, and then find the new tables. */
export async function lockPlatform(client: pg.Client): Promise<void> {
  const { rows } = await client.query(
    "select string_agg(format('public.%I', tablename), ', ') as all from pg_tables where schemaname = 'public' and pg_has_role(tableowner, 'usage')",
  );
  for (let attempt = 1; ; attempt++) {
    try {
      await client.query(`begin; select pg_advisory_xact_lock(${MIGRATION_LOCK}); lock ${rows[0].all}`);
      return;
    } catch (error) {
      // A deadlock with the Worker's chores.
      if (errorCode(error) !== "40P01" || attempt === LOCK_ATTEMPTS) throw error;
      await client.query("rollback");
    }
  }
}

/** Makes the database what it was at the archive's release, fills it, and migrates it to this one. */
export async function rebuildPlatform(
  client: pg.Client,
  archive: Archive,
  migrations: Migration[],
  later: Migration[],
): Promise<void> {
  const loader = new Loader(client, FIX);
  const steps = async (query: string) => (await client.query<Step>(query)).rows;
  async function migrate(list: Migration[]): Promise<void> {
    await client.query("set local search_path to default");
    for (const migration of list) await applyMigration(client, migration);
  }
  await using reader = archive.read();
  await reader.skipTo(definitionsPath(PLATFORM));
  const definitions = await reader.json(definitionsPath(PLATFORM), DefinitionsSchema);

  await loader.run(await steps(DROPS));
  await client.query(`delete from ${JOURNAL}`);
  await migrate(migrations.filter((migration) => !later.includes(migration)));
  await client.query("set local search_path = ''");
  const { definitions: migrated } = await describeSchemas(client, ["public"]);
  const made = new Set([...migrated.beforeRows, ...migrated.afterRows].map(({ object }) => object));
  const others = (all: Step[]) => all.filter(({ object }) => !made.has(object));

  // An owner who is no superuser cannot turn these off in any other way.
  const guards = (await client.query<Step & { undo: string }>(GUARDS)).rows;
  await client.query("set local search_path = pg_catalog, public");
  await loader.run(guards.map(({ object, undo }) => ({ object, sql: [undo] })));
  // A migration may have put rows in, which the archive has too.
  await client.query(`truncate ${migrated.tables.map(({ name }) => name).join(", ")}`);
  await loader.run([
    ...extensionSteps(definitions),
    ...addedColumns(migrated, definitions),
    ...others(definitions.beforeRows),
  ]);
  await loader.fill(definitions, reader, PLATFORM);
  await loader.run([...guards, ...others(definitions.afterRows)]);
  await client.query(`analyze ${definitions.tables.map(({ name }) => name).join(", ")}`);

  // One migration's deferred triggers would keep the next from altering their table.
  await client.query("set constraints all immediate");
  await migrate(later);
}

/** Those that an operator added by hand to a migration's table. */
function addedColumns(migrated: Definitions, { tables }: Definitions): Step[] {
  return migrated.tables.flatMap(({ name: table, columns: known }) =>
    (tables.find(({ name }) => name === table)?.columns ?? [])
      .filter((column) => !known.some(({ name }) => name === column.name))
      .map(({ name, type }) => ({
        object: `column ${table}.${name}`,
        sql: [`alter table ${table} add ${name} ${type}`],
      })),
  );
}

/** The schema itself stays, with its privileges and the host's extensions. */
const DROPS = `
  select type || ' ' || identity as object, array[format('drop %s if exists %s cascade', replace(type, ' object', ''), identity)] as sql
  from pg_depend as d, pg_identify_object(classid, objid, 0)
  where (refclassid, refobjid, deptype) = ('pg_namespace'::regclass, 'public'::regnamespace, 'n') and type <> 'extension'
    and not exists (select from pg_depend where (classid, objid, objsubid) = (d.classid, d.objid, 0) and deptype in ('e', 'i'))`;

/** Foreign keys, which would dictate an order that circles do not have, and triggers, whose work the rows hold already. */
const GUARDS = `
  select format('constraint %I', conname) as object, format('alter table %s drop constraint %I', conrelid::regclass, conname) as undo,
    array[format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))] as sql
  from pg_constraint where connamespace = 'public'::regnamespace and contype = 'f' and conparentid = 0
  union all
  select format('trigger %I', tgname), format('alter table only %s disable trigger %I', tgrelid::regclass, tgname),
    array[format('alter table only %s %s trigger %I', tgrelid::regclass, ${firing("tgenabled")}, tgname)]
  from pg_trigger join pg_class on pg_class.oid = tgrelid where relnamespace = 'public'::regnamespace and not tgisinternal`;
