import { sql } from "drizzle-orm";
import type { Services } from "../../../core/services.ts";
import { schemaName } from "../names.ts";
import type { Part } from "./shapes.ts";

/** A table as Postgres's own catalog has it. */
export type LiveTable = {
  name: string;
  columns: { name: string; type: string; isRequired: boolean }[];
  /** Only Veranda's, by the "$" in their names. An index that an operator added is left alone. */
  parts: Pick<Part, "name" | "kind">[];
};

export async function readLive({ db }: Services, workspaceId: string): Promise<Map<string, LiveTable>> {
  const { rows } = await db.execute<LiveTable>(sql`
    select relname as name,
      (select coalesce(json_agg(json_build_object(
          'name', attname, 'type', format_type(atttypid, atttypmod), 'isRequired', attnotnull) order by attnum), '[]')
        from pg_attribute where attrelid = class.oid and attnum > 0 and not attisdropped) as columns,
      (select coalesce(json_agg(part order by name), '[]') from (
          select conname as name, case contype when 'f' then 'foreign key' else 'constraint' end as kind
          from pg_constraint where conrelid = class.oid and contype <> 'n'
          union all
          select index.relname, 'index' from pg_index join pg_class as index on index.oid = indexrelid
          where indrelid = class.oid and not indisunique
        ) as part where strpos(name, '$') > 0) as parts
    from pg_class as class where relnamespace = to_regnamespace(${schemaName(workspaceId)}) and relkind = 'r'`);
  return new Map(rows.map((table) => [table.name, table]));
}
