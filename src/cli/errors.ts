import { printable, printableLines } from "./terminal.ts";

const EXIT_CODES = { failed: 1, usage: 2, refused: 3, unreachable: 4, conflict: 5, unsuccessful: 6 };

interface Particulars {
  kind?: CliError["kind"];
  detail?: string;
  code?: string;
  facts?: object;
}

/** A failure that the person can mend. Its message names the cause and the fix, and is printed without a stack trace. */
export class CliError extends Error {
  readonly kind: keyof typeof EXIT_CODES;
  /** Another program's output, to print first. */
  readonly detail?: string;
  /** The server's code, such as OUTDATED_VERSION. */
  readonly code?: string;
  /** What `--json` prints beside the error. */
  readonly facts?: object;

  constructor(message: string, options: Particulars = {}) {
    super(message);
    this.kind = options.kind ?? "failed";
    this.detail = options.detail;
    this.code = options.code;
    this.facts = options.facts;
  }
}

export const usageError = (message: string): CliError => new CliError(message, { kind: "usage" });

export function exitCodeFor(kind: CliError["kind"]): number {
  return EXIT_CODES[kind];
}

/** One line for a failure that the person or the system caused, and a stack trace for a bug. */
export function describeFailure(error: unknown): string {
  if (error instanceof CliError)
    return `${error.detail ? `${error.detail}\n\n` : ""}veranda: ${printable(error.message)}`;
  if (error instanceof Error && "syscall" in error) return `veranda: ${printable(error.message)}`;
  return `veranda: ${printableLines(`${error instanceof Error ? error.stack : error}`)}`;
}

/** The `code` of a system error, such as ENOENT. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

export function errorMessage(error: unknown): string {
  return (error instanceof Error && error.message) || errorCode(error) || String(error);
}
