import type pg from "pg";
import type { Migration } from "../database/migration-state.ts";
import type { Snapshot } from "../database/snapshot.ts";

/** Each object of a schema, such as "column users.email", with what is compared of it, such as "text not null". */
export type Catalog = Map<string, string>;

/** PostgreSQL cuts longer names. */
const NAME_BYTES = 63;

const OBJECTS = `
  with tables as (select oid, relname from pg_class where relnamespace = 'public'::regnamespace and relkind in ('r', 'p'))
  select 'table ' || relname as name, '' as shape from tables
  union all
  select 'column ' || relname || '.' || attname,
    format_type(atttypid, atttypmod) || case when attnotnull then ' not null' else '' end
      || case when atthasdef and attgenerated = '' then ' with a default' else '' end
  from pg_attribute join tables on tables.oid = attrelid where attnum > 0 and not attisdropped
  union all
  select case contype when 'p' then 'primary key of ' || relname else 'constraint ' || relname || '.' || conname end,
    case when convalidated then '' else 'not valid' end
  from pg_constraint join tables on tables.oid = conrelid where contype in ('p', 'u', 'f', 'c')
  union all
  select 'index ' || tables.relname || '.' || index.relname,
    case when not indisvalid then 'not valid' when indisunique then 'unique' else '' end
  from pg_index join tables on tables.oid = indrelid join pg_class index on index.oid = indexrelid
  where not exists (select from pg_constraint where conindid = indexrelid and contype in ('p', 'u'))
  union all
  select 'disabled trigger ' || relname || '.' || tgname, ''
  from pg_trigger join tables on tables.oid = tgrelid where tgenabled = 'D'
  union all
  select 'function ' || proname, '' from pg_proc
  where pronamespace = 'public'::regnamespace and not exists (select from pg_depend where objid = pg_proc.oid and deptype = 'e')`;

export async function liveCatalog(client: pg.Client): Promise<Catalog> {
  return new Map((await client.query(OBJECTS)).rows.map(({ name, shape }) => [name, shape]));
}

/** A snapshot knows no functions, so those come from the migrations' text. */
export function expectedCatalog(snapshot: Snapshot, migrations: Migration[]): Catalog {
  const catalog: Catalog = new Map();
  for (const table of Object.values(snapshot.tables)) {
    const within = (name: string) => `${table.name}.${name.slice(0, NAME_BYTES)}`;
    const columns = Object.values(table.columns);
    catalog.set(`table ${table.name}`, "");
    for (const { name, type, notNull, default: fallback } of columns) {
      const shape = [type, notNull && "not null", fallback !== undefined && "with a default"];
      catalog.set(`column ${within(name)}`, shape.filter(Boolean).join(" "));
    }
    if (columns.some((column) => column.primaryKey) || Object.keys(table.compositePrimaryKeys).length > 0) {
      catalog.set(`primary key of ${table.name}`, "");
    }
    for (const name of Object.keys({ ...table.foreignKeys, ...table.uniqueConstraints, ...table.checkConstraints })) {
      catalog.set(`constraint ${within(name)}`, "");
    }
    for (const { name, isUnique } of Object.values(table.indexes)) {
      catalog.set(`index ${within(name)}`, isUnique ? "unique" : "");
    }
  }
  for (const { sql } of migrations) {
    for (const [, verb, name] of sql.matchAll(/^(CREATE|DROP) (?:OR REPLACE )?FUNCTION (?:IF EXISTS )?"?(\w+)/gim)) {
      if (verb?.toUpperCase() === "DROP") catalog.delete(`function ${name}`);
      else catalog.set(`function ${name}`, "");
    }
  }
  return catalog;
}

/** `broken` is what the release relies on and lacks. The parts of a missing or added table are not listed. */
export function compareCatalogs(expected: Catalog, live: Catalog): { broken: string[]; added: string[] } {
  const onlyIn = (one: Catalog, other: Catalog) =>
    [...one.keys()].filter((name) => {
      const [, table] = /^(?:primary key of|column|constraint|index) ([^.]+)/.exec(name) ?? [];
      return !other.has(name) && (!table || other.has(`table ${table}`));
    });
  const changed = [...expected].filter(([name, shape]) => live.has(name) && live.get(name) !== shape);
  const { disabled = [], added = [] } = Object.groupBy(onlyIn(live, expected), (name) =>
    name.startsWith("disabled ") ? "disabled" : "added",
  );
  const broken = [
    ...onlyIn(expected, live).map((name) => `${name} is missing`),
    ...changed.map(([name, shape]) => `${name} is ${live.get(name) || "plain"}, and should be ${shape || "plain"}`),
    ...disabled,
  ];
  return { broken, added };
}
