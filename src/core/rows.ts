import { eq, notExists, type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import { refuseIf, type Statement } from "./database.ts";
import type { Refusal } from "./errors.ts";
import type { TableWithId } from "./loaders.ts";
import type { Services } from "./services.ts";

// For what a transaction must know of a row at the moment at which it runs.

/** A check that a row has not been deleted since it was read. */
export function stillThere(services: Services, table: TableWithId, id: string, missing: Refusal): Statement {
  return refuseIf(
    services,
    notExists(services.db.select({ id: table.id }).from(table).where(eq(table.id, id))),
    missing,
  );
}

/** The value that a column has in the row with this id. */
export function stored(column: PgColumn, id: string): SQL {
  return sql`(select ${column} from ${column.table} where id = ${id})`;
}
