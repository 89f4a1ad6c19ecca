import pg from "pg";
export interface MigrateOptions {
    pool: pg.Pool;
    /** DB_SCHEMA. */
    schema: string;
    folder: string;
    logger?: {
        info(message: string): void;
    };
}
/** Applies the migrations that are pending, each in a transaction, and returns their names. */
export declare function migrate(options: MigrateOptions): Promise<string[]>;
/** Runs the `.down.sql` of the last applied migration, and returns its name. It may then be edited. */
export declare function migrateDown(options: MigrateOptions): Promise<string | undefined>;
