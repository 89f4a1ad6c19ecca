import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { MIGRATIONS } from "./migration-state.ts";

type Named = Record<string, { name: string }>;

/** What is compared of drizzle-kit's description of the schema. Tables are keyed as "public.users". */
export interface Snapshot {
  tables: Record<
    string,
    {
      name: string;
      columns: Record<string, { name: string; type: string; notNull: boolean; primaryKey: boolean; default?: unknown }>;
      indexes: Record<string, { name: string; isUnique: boolean }>;
      foreignKeys: Named;
      compositePrimaryKeys: Named;
      uniqueConstraints: Named;
      checkConstraints: Named;
    }
  >;
}

/** The schema after the last migration. */
export function readSnapshot(): Snapshot {
  const folder = join(MIGRATIONS, "meta");
  const names = readdirSync(folder).filter((name) => name.endsWith("_snapshot.json"));
  return JSON.parse(readFileSync(join(folder, names.sort().at(-1) ?? ""), "utf8"));
}
