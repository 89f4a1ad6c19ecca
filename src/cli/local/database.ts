export { withDatabase } from "../database/connect.ts";
export { applyMigrations } from "../database/migrate.ts";
