import type pg from "pg";

/** `drizzle` has only the list of migrations, which a restore writes anew. */
const OTHERS = `
  select nspname as name, pg_has_role(nspowner, 'usage') as "isOurs" from pg_namespace as n
  where nspname !~ '^pg_' and nspname not in ('public', 'drizzle', 'information_schema')
    and not exists (select from pg_depend where (classid, objid, deptype) = (n.tableoid, n.oid, 'e'))
  order by nspname`;

/** The platform database's schemas that no migration made. A host such as Neon may keep some of its own there. */
export async function extraSchemas(client: pg.Client): Promise<{ ours: string[]; foreign: string[] }> {
  const { rows } = await client.query<{ name: string; isOurs: boolean }>(OTHERS);
  const names = (isOurs: boolean) => rows.filter((row) => row.isOurs === isOurs).map(({ name }) => name);
  return { ours: names(true), foreign: names(false) };
}
