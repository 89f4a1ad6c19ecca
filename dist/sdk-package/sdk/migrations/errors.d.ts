export type MigrationErrorCode = "MIGRATION_MISNAMED" | "MIGRATION_UNREADABLE" | "MIGRATION_CHANGED" | "MIGRATION_MISSING" | "MIGRATION_FAILED";
export declare class MigrationError extends Error {
    readonly name = "MigrationError";
    readonly code: MigrationErrorCode;
    constructor(code: MigrationErrorCode, message: string, options?: ErrorOptions);
}
