import type pg from "pg";

interface Described {
  /** Reads the same on every version of PostgreSQL, such as "text not null". */
  shape: string;
  /** The rest, as the server prints it, which may change from one major version to the next. */
  definition: string;
}

export interface Catalog {
  majorVersion: number;
  /** By names such as "column users.email". */
  objects: Record<string, Described>;
}

export const OBJECTS = `
  with tables as (select oid, relname from pg_class where relnamespace = 'public'::regnamespace and relkind in ('r', 'p'))
  select 'table ' || relname as name, '' as shape, '' as definition from tables
  union all
  select 'column ' || relname || '.' || attname,
    format_type(atttypid, atttypmod) || case when attnotnull then ' not null' else '' end
      || case when atthasdef and attgenerated = '' then ' with a default' else '' end,
    coalesce((select pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = attrelid and adnum = attnum), '')
  from pg_attribute join tables on tables.oid = attrelid where attnum > 0 and not attisdropped
  union all
  select 'constraint ' || relname || '.' || conname, case when convalidated then '' else 'not valid' end,
    pg_get_constraintdef(pg_constraint.oid, true)
  from pg_constraint join tables on tables.oid = conrelid where contype in ('p', 'u', 'f', 'c', 'x')
  union all
  select 'index ' || tables.relname || '.' || index.relname,
    case when not indisvalid then 'not valid' when indisunique then 'unique' else '' end,
    pg_get_indexdef(indexrelid, 0, true)
  from pg_index join tables on tables.oid = indrelid join pg_class index on index.oid = indexrelid
  where not exists (select from pg_constraint where conindid = indexrelid and contype in ('p', 'u', 'x'))
  union all
  select 'trigger ' || relname || '.' || tgname, case when tgenabled in ('D', 'R') then 'disabled' else 'enabled' end,
    pg_get_triggerdef(pg_trigger.oid, true)
  from pg_trigger join tables on tables.oid = tgrelid where not tgisinternal
  union all
  select 'function ' || oid::regprocedure, '', replace(prosrc, chr(13), '') from pg_proc
  where pronamespace = 'public'::regnamespace and not exists (select from pg_depend where objid = pg_proc.oid and deptype = 'e')`;

export async function readCatalog(client: pg.Client): Promise<Catalog> {
  // These decide how names and constants are printed.
  await client.query("set search_path = public; set timezone = 'UTC'; set intervalstyle = postgres");
  const { rows: server } = await client.query("select current_setting('server_version_num')::int / 10000 as major");
  const { rows } = await client.query<Described & { name: string }>(`${OBJECTS} order by 1`);
  return { majorVersion: server[0].major, objects: Object.fromEntries(rows.map(({ name, ...rest }) => [name, rest])) };
}

/** `broken` is what the release relies on and lacks. The parts of a missing or added table are not listed. */
export function compareCatalogs(expected: Catalog, live: Catalog): { broken: string[]; added: string[] } {
  const onlyIn = (one: Catalog, other: Catalog) =>
    Object.keys(one.objects).filter((name) => {
      const [, table] = /^(?:column|constraint|index|trigger) ([^.]+)/.exec(name) ?? [];
      return !other.objects[name] && (!table || other.objects[`table ${table}`]);
    });
  const changed = Object.entries(expected.objects).flatMap(([name, wanted]) => {
    const found = live.objects[name] ?? wanted;
    if (found.shape !== wanted.shape) {
      return `${name} is ${found.shape || "plain"}, and should be ${wanted.shape || "plain"}`;
    }
    // A function's body is kept as it was written.
    const isComparable = expected.majorVersion === live.majorVersion || name.startsWith("function ");
    return isComparable && found.definition !== wanted.definition ? `${name} is defined differently` : [];
  });
  const missing = onlyIn(expected, live).map((name) => `${name} is missing`);
  return { broken: [...missing, ...changed], added: onlyIn(live, expected) };
}
