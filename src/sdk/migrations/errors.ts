export type MigrationErrorCode =
  "MIGRATION_MISNAMED" | "MIGRATION_UNREADABLE" | "MIGRATION_CHANGED" | "MIGRATION_MISSING" | "MIGRATION_FAILED";

export class MigrationError extends Error {
  override readonly name = "MigrationError";
  readonly code: MigrationErrorCode;

  constructor(code: MigrationErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
