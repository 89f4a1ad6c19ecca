import { firing, INDEX_SETTINGS, inSchemas, onlyIf, options, when } from "./fragments.ts";
import { domainConstraints } from "./kinds-before-rows.ts";

// What would slow, check or react to the loading of rows. The queries answer as those of kinds-before-rows.ts do.

/** Each partition's is made by itself and then attached, so that it keeps its name. */
const indexedConstraints = `
  select 'pg_constraint:' || c.oid as key,
    array[format('alter table only %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(c.oid))]
    || ${onlyIf("contype <> 'x' and x.reloptions is not null", `format('alter index %s set (%s)', x.oid::regclass, ${options("x.reloptions")})`)}
    || ${INDEX_SETTINGS} as sql
  from pg_constraint as c join pg_index as i on i.indexrelid = conindid join pg_class as x on x.oid = conindid
  where ${inSchemas("connamespace")} and contype in ('p', 'u', 'x') order by c.oid`;

/** One whose concurrent build failed, or is under way, may not be true of the rows. */
const indexes = `
  select 'pg_class:' || x.oid as key,
    case when i.indisvalid or x.relkind = 'I' then array[pg_get_indexdef(x.oid)] || ${INDEX_SETTINGS} else '{}' end as sql,
    case when not i.indisvalid and x.relkind = 'i' then 'is invalid, and is left out' end as warning
  from pg_index as i join pg_class as x on x.oid = i.indexrelid where ${inSchemas("x.relnamespace")} order by x.oid`;

/** A partition gets these from its parent. */
const otherConstraints = `
  select 'pg_constraint:' || oid as key, ${onlyIf(
    "conparentid = 0 and conislocal and not (contype = 'n' and convalidated)",
    "format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))",
  )} as sql
  from pg_constraint where ${inSchemas("connamespace")} and conrelid <> 0 and contype in ('c', 'n', 'f') order by oid`;

const triggers = `
  select 'pg_trigger:' || t.oid as key, ${onlyIf("tgparentid = 0", "pg_get_triggerdef(t.oid)")}
    || ${onlyIf("tgenabled <> 'O'", `format('alter table only %s %s trigger %I', tgrelid::regclass, ${firing("tgenabled")}, tgname)`)} as sql
  from pg_trigger as t join pg_class as c on c.oid = tgrelid where ${inSchemas("c.relnamespace")} and not tgisinternal order by t.oid`;

const rules = `
  select 'pg_rewrite:' || r.oid as key, array[pg_get_ruledef(r.oid)]
    || ${onlyIf("ev_enabled <> 'O'", `format('alter table %s %s rule %I', ev_class::regclass, ${firing("ev_enabled")}, rulename)`)} as sql
  from pg_rewrite as r join pg_class as c on c.oid = ev_class where ${inSchemas("c.relnamespace")} and rulename <> '_RETURN' order by r.oid`;

/** The owner has another name after a restore, and no other role exists there. */
const policies = `
  select 'pg_policy:' || p.oid as key, array[format('create policy %I on %s as %s for %s to %s%s%s', polname, polrelid::regclass,
    case when polpermissive then 'permissive' else 'restrictive' end,
    case polcmd when 'r' then 'select' when 'a' then 'insert' when 'w' then 'update' when 'd' then 'delete' else 'all' end,
    case when 0 = any (polroles) then 'public' else 'current_user' end,
    ' using (' || pg_get_expr(polqual, polrelid) || ')', ' with check (' || pg_get_expr(polwithcheck, polrelid) || ')')] as sql,
    case when not polroles <@ array[0::oid, c.relowner] then 'names another role' end as problem
  from pg_policy as p join pg_class as c on c.oid = polrelid where ${inSchemas("c.relnamespace")} order by p.oid`;

const statistics = `
  select 'pg_statistic_ext:' || oid as key, array[pg_get_statisticsobjdef(oid)]
    || ${onlyIf("stxstattarget >= 0", "format('alter statistics %s.%I set statistics %s', stxnamespace::regnamespace, stxname, stxstattarget)")} as sql
  from pg_statistic_ext where ${inSchemas("stxnamespace")} order by oid`;

const defaultPrivileges = `
  select 'pg_default_acl:' || oid as key, '{}'::text[] as sql, 'is left out' as warning
  from pg_default_acl where ${inSchemas("defaclnamespace")}`;

export const AFTER_ROWS = [
  domainConstraints(false),
  indexedConstraints,
  indexes,
  otherConstraints,
  triggers,
  rules,
  policies,
  statistics,
  defaultPrivileges,
];

const rowSecurity = `
  select 'pg_class:' || oid as key, ${onlyIf("relrowsecurity", "format('alter table %s enable row level security', oid::regclass)")}
    || ${onlyIf("relforcerowsecurity", "format('alter table %s force row level security', oid::regclass)")} as sql
  from pg_class where ${inSchemas("relnamespace")} and (relrowsecurity or relforcerowsecurity)`;

const contents = `
  select 'pg_class:' || oid as key, array[format('refresh materialized view %s', oid::regclass)] as sql
  from pg_class where ${inSchemas("relnamespace")} and relkind = 'm' and relispopulated`;

const privileges = `
  with listed (key, target, columns, owner, acl) as (
    select 'pg_class:' || oid, case relkind when 'S' then 'sequence ' else 'table ' end || oid::regclass, '', relowner, relacl
      from pg_class where ${inSchemas("relnamespace")}
    union all select 'pg_proc:' || oid, 'routine ' || oid::regprocedure, '', proowner, proacl from pg_proc where ${inSchemas("pronamespace")}
    union all select 'pg_type:' || oid, 'type ' || oid::regtype, '', typowner, typacl from pg_type where ${inSchemas("typnamespace")}
    union all select 'pg_class:' || c.oid, 'table ' || c.oid::regclass, format(' (%I)', attname), relowner, attacl
      from pg_class as c join pg_attribute on attrelid = c.oid where ${inSchemas("relnamespace")} and not attisdropped)
  select key, ${onlyIf("columns = ''", "format('revoke all on %s from public, current_user', target)")}
    || array(select format('grant %s%s on %s to %s%s', privilege_type, columns, target,
        case grantee when 0 then 'public' else 'current_user' end, ${when("is_grantable", "' with grant option'")})
      from aclexplode(acl) where grantee in (0, owner)) as sql,
    (select 'is granted to ' || string_agg(distinct grantee::regrole::text, ', ') || ', which is left out'
      from aclexplode(acl) where grantee not in (0, owner)) as warning
  from listed where acl is not null order by columns`;

/** PostgreSQL's own objects have low numbers. The caller keeps those that are in the schemas, which $1 need not do. */
const comments = `
  select classoid::regclass || ':' || objoid as key, array[format('comment on %s is %L', case
      when type like '% column' then 'column ' || identity
      when type = 'table constraint' then 'constraint ' || identity
      when type = 'domain constraint' then (select format('constraint %I on domain %s', conname, contypid::regtype) from pg_constraint where oid = objoid)
      when type = 'statistics object' then 'statistics ' || identity
      else type || ' ' || identity end, description)] as sql
  from pg_description, pg_identify_object(classoid, objoid, objsubid)
  where objoid >= 16384 and $1::name[] is not null order by objoid, objsubid`;

/** Properties that are set once everything exists. */
export const FINISHING = {
  "row security of": rowSecurity,
  "contents of": contents,
  "privileges on": privileges,
  "comments on": comments,
};
