export { MigrationError, type MigrationErrorCode } from "./errors.ts";
export { openPool } from "./pool.ts";
export { type MigrateOptions, migrate, migrateDown } from "./run.ts";
