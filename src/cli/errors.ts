/** A failure that the person can mend. Its message names the cause and the fix, and is printed without a stack trace. */
export class CliError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number = EXIT.failed) {
    super(message);
    this.exitCode = exitCode;
  }
}

export const EXIT = { failed: 1, usage: 2, refused: 3, unreachable: 4 } as const;

/** The `code` of a system error, such as ENOENT. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

export function errorMessage(error: unknown): string {
  return (error instanceof Error && error.message) || errorCode(error) || String(error);
}
