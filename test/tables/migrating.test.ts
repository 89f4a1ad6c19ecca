import * as fc from "fast-check";
import { expect, test } from "vitest";
import { sql } from "../support/index.ts";
import { pairs } from "./declarations.ts";
import { succeeded, workspaceWithTables } from "./support.ts";

const seed = Number(process.env.VERANDA_FUZZ_SEED ?? 1);
const numRuns = 25 * Number(process.env.VERANDA_FUZZ_ROUNDS ?? 1);

/** Leaves out the order of the columns, and the names that Postgres gives to NOT NULL. */
async function catalogOf(schema: string): Promise<string[]> {
  const lines = await sql(
    `select concat_ws(' ', relname, relkind, attname, format_type(atttypid, atttypmod), attnotnull, atthasdef) as line
    from pg_class join pg_attribute on attrelid = oid
    where relnamespace = to_regnamespace($1) and relkind <> 'i' and attnum > 0 and not attisdropped
    union all select concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid)) from pg_constraint
    where connamespace = to_regnamespace($1) and contype <> 'n'
    union all select indexdef from pg_indexes where schemaname = $1`,
    [schema],
  );
  return lines.map(({ line }) => line.replaceAll(schema, "")).sort();
}

const [migrated, created] = [await workspaceWithTables({}), await workspaceWithTables({})];

async function replaceTables({ workspace, editor }, tables) {
  const listed = await workspace.editor.gql(`{ tables(workspaceSlug: "${workspace.slug}") { name } }`);
  succeeded(await editor.apply({}, { drop: listed.tables.map(({ name }) => name), allowDataLoss: true }));
  succeeded(await editor.apply(tables));
}

test("migrating gives the catalog of creating, and kept columns keep their values", {
  timeout: numRuns * 10_000,
}, async () => {
  const { editor } = migrated;
  const tally = { applied: 0, keptValues: 0 };
  const property = fc.asyncProperty(pairs, async ({ first, values, second }) => {
    await Promise.all([replaceTables(migrated, first), replaceTables(created, second)]);
    const changes = Object.keys(first).map((table) => ({ action: "CREATE", table, values: values[table] }));
    const { rows } = succeeded(await editor.batch(changes));
    const origins = Object.entries(second).map(([name, { renamedFrom }]) => renamedFrom ?? name);
    const result = await editor.apply(second, {
      drop: Object.keys(first).filter((name) => !origins.includes(name)),
      allowDataLoss: true,
    });
    // A stored value may be outside a new bound.
    if (result.plan?.problems.length > 0) return;
    succeeded(result);
    tally.applied++;

    expect(await catalogOf(migrated.schema)).toEqual(await catalogOf(created.schema));
    expect((await editor.plan(second)).plan.steps).toEqual([]);
    for (const [name, table] of Object.entries(second)) {
      const origin = table.renamedFrom ?? name;
      if (first[origin]?.key !== table.key) continue;
      const before = rows[Object.keys(first).indexOf(origin)];
      const [after] = await editor.list(name);
      expect(after.id).toBe(before.id);
      const isLossless = result.plan.steps.every((step) => step.table !== name || step.lostRows === 0);
      for (const [field, { renamedFrom = field, type, scale, table: target }] of Object.entries(table.fields)) {
        const old = first[origin].fields[renamedFrom];
        if (!old || before[renamedFrom] === null) continue;
        if (isLossless) expect(after[field]).not.toBeNull();
        if (old.type !== type || old.scale !== scale || old.table !== target) continue;
        expect(after[field]).toEqual(before[renamedFrom]);
        tally.keptValues++;
      }
    }
  });
  await fc.assert(property, { seed, numRuns, endOnFailure: true });
  expect(tally.applied).toBeGreaterThan(numRuns / 2);
  expect(tally.keptValues).toBeGreaterThan(0);
});
