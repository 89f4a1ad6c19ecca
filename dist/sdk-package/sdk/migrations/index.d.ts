export { MigrationError, type MigrationErrorCode } from "./errors.js";
export { openPool } from "./pool.js";
export { type MigrateOptions, migrate, migrateDown } from "./run.js";
