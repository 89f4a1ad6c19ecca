import type pg from "pg";
import { CliError } from "../../errors.ts";
import type { Definitions, Table } from "../archive/format.ts";
import { columnsOf, inSchemas } from "./fragments.ts";
import { AFTER_ROWS, FINISHING } from "./kinds-after-rows.ts";
import { BEFORE_ROWS } from "./kinds-before-rows.ts";
import { type Member, planSteps, type Recipe } from "./order.ts";

const notOfAnExtension = (catalog: string, id: string) =>
  `not exists (select from pg_depend as e where (e.classid, e.objid, e.deptype) = (${catalog}, ${id}, 'e'))`;

/** What `drop schema` would take along. It is found without a list of kinds, so that none can be overlooked. */
const CONTENTS = `
  with recursive contents (classid, objid) as (
    select classid, objid from pg_depend as d
    where refclassid = 'pg_namespace'::regclass and ${inSchemas("refobjid")} and ${notOfAnExtension("d.classid", "d.objid")}
    union
    select d.classid, d.objid from pg_depend as d join contents as c on (d.refclassid, d.refobjid) = (c.classid, c.objid)
    where c.classid <> 'pg_extension'::regclass and (d.deptype in ('a', 'i', 'P', 'S') or d.classid = 'pg_cast'::regclass))`;

const MEMBERS = `${CONTENTS}
  select c.classid::regclass || ':' || c.objid as key, type || ' ' || identity as object, needs, whole as "partOf"
  from contents as c, pg_identify_object(c.classid, c.objid, 0), lateral (
    select coalesce(array_agg(refclassid::regclass || ':' || refobjid), '{}') as needs,
      min(refclassid::regclass || ':' || refobjid) filter (where deptype = 'i') as whole
    from pg_depend as d where (d.classid, d.objid) = (c.classid, c.objid) and (refclassid, refobjid) <> (c.classid, c.objid)) as edges
  where schema is distinct from 'pg_toast' and c.classid <> 'pg_extension'::regclass`;

/** Those that the schemas hold or use. Only an operator can have installed them. */
const EXTENSIONS = `${CONTENTS}
  select quote_ident(extname) as name, extnamespace::regnamespace::text as schema from pg_extension
  where extname <> 'plpgsql' and (extnamespace::regnamespace::text <> 'public' and ${inSchemas("extnamespace")} or oid in (
    select e.refobjid from contents as c join pg_depend as d using (classid, objid)
    join pg_depend as e on (e.classid, e.objid, e.deptype) = (d.refclassid, d.refobjid, 'e')))
  order by oid`;

const TABLES = `
  select 'pg_class:' || c.oid as key, c.oid::regclass::text as name, (
    select coalesce(json_agg(json_build_object('name', quote_ident(attname), 'type', format_type(atttypid, atttypmod)) order by attnum), '[]')
    from ${columnsOf("c.oid")} and attgenerated = '') as columns
  from pg_class as c where ${inSchemas("relnamespace")} and relkind = 'r' and ${notOfAnExtension("c.tableoid", "c.oid")}
  order by c.oid::regclass::text collate "C"`;

/** Asking for the last value locks the sequence. Only then is its name sure to mean no view of an app's making. */
const SEQUENCES = `
  select c.oid, c.oid::regclass::text as name, pg_sequence_last_value(c.oid)
  from pg_class as c where ${inSchemas("relnamespace")} and relkind = 'S' and ${notOfAnExtension("c.tableoid", "c.oid")} order by c.oid`;

const changed = (what: string) =>
  new CliError(`${what} changed while its definition was being read. Try again.`, { kind: "conflict" });

export interface Description {
  definitions: Definitions;
  /** What cannot be carried, and what is left out. */
  problems: string[];
  warnings: string[];
}

/** Reads the catalog alone, and so runs no view, function or policy of the schemas. The search_path must be empty. */
export async function describeSchemas(client: pg.Client, schemas: string[]): Promise<Description> {
  const ask = async <Row extends object>(query: string) => (await client.query<Row>(query, [schemas])).rows;
  async function recipes(queries: string[]): Promise<Recipe[]> {
    let found: Recipe[] = [];
    for (const query of queries) found = found.concat(await ask<Recipe>(query));
    // PostgreSQL writes definitions from the latest catalog, whatever the snapshot.
    if (found.some(({ sql }) => sql.some((statement) => statement === null))) throw changed(schemas.join(", "));
    return found;
  }
  const tables = await ask<Table & { key: string }>(TABLES);
  const finishing: Record<string, Recipe[]> = {};
  for (const [property, query] of Object.entries(FINISHING)) finishing[property] = await recipes([query]);
  const { problems, warnings, beforeRows, afterRows } = planSteps(await ask<Member>(MEMBERS), {
    beforeRows: await recipes(BEFORE_ROWS),
    afterRows: await recipes(AFTER_ROWS),
    finishing,
    tables: tables.map(({ key }) => key),
  });

  const sequences: Definitions["sequences"] = [];
  for (const { oid, name } of await ask<{ oid: number; name: string }>(SEQUENCES)) {
    if (!(await client.query("select where to_regclass($1) = $2::oid", [name, oid])).rowCount) throw changed(name);
    const { rows } = await client.query(`select last_value::text as value, is_called as "isCalled" from ${name}`);
    sequences.push({ name, ...rows[0] });
  }
  const definitions = {
    extensions: await ask<Definitions["extensions"][number]>(EXTENSIONS),
    beforeRows,
    tables: tables.map(({ name, columns }) => ({ name, columns })),
    afterRows,
    sequences,
  };
  return { definitions, problems, warnings };
}
