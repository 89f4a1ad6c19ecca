import {
  COLUMN,
  collation,
  columnSettings,
  columnsOf,
  inSchemas,
  onlyIf,
  options,
  SEQUENCE_OPTIONS,
  when,
  withOptions,
} from "./fragments.ts";

// Each query gives an object's `key` and the statements that make it, as `sql`. An object with an empty list comes
// with another. One that no query gives is refused.

const collations = `
  select 'pg_collation:' || oid as key, array[format('create collation %s (provider = %s, %s, deterministic = %s%s)',
    oid::regcollation, case collprovider when 'i' then 'icu' when 'b' then 'builtin' else 'libc' end,
    case collprovider when 'c' then format('lc_collate = %L, lc_ctype = %L', collcollate, collctype)
      else format('locale = %L', coalesce(to_jsonb(c) ->> 'colllocale', to_jsonb(c) ->> 'colliculocale')) end,
    collisdeterministic::text, coalesce(', rules = ' || quote_literal(collicurules), ''))] as sql
  from pg_collation as c where ${inSchemas("collnamespace")} order by oid`;

const types = `
  select 'pg_type:' || t.oid as key, array[case t.typtype
    when 'e' then format('create type %s as enum (%s)', t.oid::regtype,
      (select string_agg(quote_literal(enumlabel), ', ' order by enumsortorder) from pg_enum where enumtypid = t.oid))
    when 'c' then format('create type %s as (%s)', t.oid::regtype,
      (select string_agg(${COLUMN}, ', ' order by a.attnum) from ${columnsOf("t.typrelid")}))
    when 'd' then format('create domain %s as %s%s%s%s', t.oid::regtype, format_type(t.typbasetype, t.typtypmod),
      ${collation("t.typcollation", "t.typbasetype")}, ' default ' || pg_get_expr(t.typdefaultbin, 0),
      ${when("t.typnotnull", "coalesce((select ' constraint ' || quote_ident(conname) from pg_constraint where contypid = t.oid and contype = 'n'), '') || ' not null'")})
    when 'r' then (select format('create type %s as range (subtype = %s, multirange_type_name = %s, subtype_opclass = %s.%I%s%s)',
      t.oid::regtype, rngsubtype::regtype, rngmultitypid::regtype, opcnamespace::regnamespace, opcname,
      ', collation = ' || nullif(rngcollation, 0)::regcollation, ', subtype_diff = ' || nullif(rngsubdiff::oid, 0)::regproc)
      from pg_range join pg_opclass on pg_opclass.oid = rngsubopc where rngtypid = t.oid) end] as sql
  from pg_type as t left join pg_class as c on c.oid = t.typrelid
  where ${inSchemas("t.typnamespace")} and (t.typtype in ('e', 'd', 'r') or c.relkind = 'c') order by t.oid`;

/** A domain takes no new constraint once a table holds arrays of it. */
export const domainConstraints = (areValid: boolean): string => `
  select 'pg_constraint:' || oid as key, ${onlyIf(
    "contype = 'c'",
    "format('alter domain %s add constraint %I %s', contypid::regtype, conname, pg_get_constraintdef(oid))",
  )} as sql
  from pg_constraint where ${inSchemas("connamespace")} and contypid <> 0 and convalidated = ${areValid} order by oid`;

const routines = `
  select 'pg_proc:' || oid as key, array[pg_get_functiondef(oid)] as sql
  from pg_proc where ${inSchemas("pronamespace")} and prokind in ('f', 'p') order by oid`;

/** A partition shares its parent's sequence, and gets its identity when it is attached. */
const IDENTITY = `(
  select format(' generated %s as identity (sequence name %s %s)',
    case a.attidentity when 'a' then 'always' else 'by default' end, s.seqrelid::regclass, ${SEQUENCE_OPTIONS})
  from pg_depend join pg_sequence as s on s.seqrelid = objid
  where classid = 'pg_class'::regclass and (refclassid, refobjid, refobjsubid, deptype) = (classid, a.attrelid, a.attnum, 'i'))`;

const GENERATED = `(
  select format(' generated always as (%s) %s', pg_get_expr(adbin, adrelid), case a.attgenerated when 's' then 'stored' else 'virtual' end)
  from pg_attrdef where (adrelid, adnum) = (a.attrelid, a.attnum) and a.attgenerated <> '')`;

/** It has a name from PostgreSQL 18 on, and may be NOT VALID, in which case it waits for the rows. */
const NOT_NULL = `coalesce(
  (select ${when("convalidated", `format(' constraint %I not null%s', conname, ${when("connoinherit", "' no inherit'")})`)}
    from pg_constraint where conrelid = a.attrelid and contype = 'n' and conkey = array[a.attnum]),
  ${when("a.attnotnull", "' not null'")})`;

const TOAST_OPTIONS = options("(select reloptions from pg_class where oid = c.reltoastrelid)", "toast.");

const tables = `
  select 'pg_class:' || c.oid as key,
    array[format('create %stable %s (%s)%s%s', ${when("c.relpersistence = 'u'", "'unlogged '")}, c.oid::regclass,
      (select string_agg(concat(${COLUMN}, ${IDENTITY}, ${GENERATED}, ${NOT_NULL}), ', ' order by a.attnum) from ${columnsOf("c.oid")}),
      ' partition by ' || pg_get_partkeydef(c.oid), ${withOptions("c.reloptions")})]
    || array(select format('alter table %s attach partition %s %s', inhparent::regclass, c.oid::regclass, pg_get_expr(c.relpartbound, c.oid))
      from pg_inherits where inhrelid = c.oid)
    || ${onlyIf("c.relreplident in ('f', 'n')", "format('alter table only %s replica identity %s', c.oid::regclass, case c.relreplident when 'f' then 'full' else 'nothing' end)")}
    || ${onlyIf(`${TOAST_OPTIONS} is not null`, `format('alter table %s set (%s)', c.oid::regclass, ${TOAST_OPTIONS})`)}
    || ${columnSettings("table only", "c.oid")} as sql,
    case when c.reloftype <> 0 then 'is typed (OF)'
      when not c.relispartition and exists (select from pg_inherits where inhrelid = c.oid) then 'inherits from another' end as problem
  from pg_class as c where ${inSchemas("c.relnamespace")} and c.relkind in ('r', 'p') order by c.oid`;

const sequences = `
  select 'pg_class:' || c.oid as key, array[format('create %ssequence %s as %s %s%s',
    ${when("c.relpersistence = 'u'", "'unlogged '")}, c.oid::regclass, s.seqtypid::regtype, ${SEQUENCE_OPTIONS},
    (select format(' owned by %s.%I', attrelid::regclass, attname) from pg_depend
      join pg_attribute on (attrelid, attnum) = (refobjid, refobjsubid)
      where (classid, objid, refclassid, deptype) = ('pg_class'::regclass, c.oid, classid, 'a')))] as sql
  from pg_class as c join pg_sequence as s on s.seqrelid = c.oid where ${inSchemas("c.relnamespace")} order by c.oid`;

/** Apart from their tables, since a default may call a function that needs the table. */
const defaults = `
  select 'pg_attrdef:' || d.oid as key,
    array[format('alter table only %s alter column %I set default %s', adrelid::regclass, attname, pg_get_expr(adbin, adrelid))] as sql
  from pg_attrdef as d join pg_attribute on (attrelid, attnum) = (adrelid, adnum) join pg_class as c on c.oid = adrelid
  where ${inSchemas("c.relnamespace")} and attgenerated = '' order by d.oid`;

const views = `
  select 'pg_class:' || c.oid as key, array[format('create %sview %s%s as %s%s',
    ${when("c.relkind = 'm'", "'materialized '")}, c.oid::regclass, ${withOptions("c.reloptions")},
    rtrim(pg_get_viewdef(c.oid), ';'), ${when("c.relkind = 'm'", "' with no data'")})]
    || ${columnSettings("materialized view", "c.oid")} as sql
  from pg_class as c where ${inSchemas("c.relnamespace")} and c.relkind in ('v', 'm') order by c.oid`;

export const BEFORE_ROWS = [collations, types, domainConstraints(true), routines, tables, sequences, defaults, views];
