import { type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import { appDatabases } from "../apps/database/tables.ts";
import { LOCK_APPS } from "../apps/store.ts";
import { apps } from "../apps/tables.ts";
import { supersetInstances } from "../webapps/tables.ts";

interface Place {
  /** Selects each encrypted value. */
  values: SQL;
  /** Changes nothing if the value was itself replaced meanwhile. */
  replace(before: string, after: string): SQL[];
}

const inColumn = (column: PgColumn, name: string): Place => ({
  values: sql`select ${column} from ${column.table}`,
  replace: (before, after) => [
    sql`update ${column.table} set ${sql.identifier(name)} = ${after} where ${column} = ${before}`,
  ],
});

const inAppSettings: Place = {
  values: sql`select setting ->> 'jwe' from ${apps}, jsonb_array_elements(${apps.settings}) as setting where setting ? 'jwe'`,
  // The new revision makes a change that has read the old value start again, rather than write it back.
  replace: (before, after) => [
    LOCK_APPS,
    sql`update ${apps} set settings = replace(settings::text, ${before}, ${after})::jsonb, revision = revision + 1
      where settings @> ${JSON.stringify([{ jwe: before }])}::jsonb`,
  ],
};

/** Everywhere that an encrypted value is stored. */
export const PLACES: Place[] = [
  inAppSettings,
  inColumn(appDatabases.password, "password"),
  inColumn(supersetInstances.credentials, "credentials"),
];
