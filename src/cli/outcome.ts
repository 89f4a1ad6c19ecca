import { TransferError } from "../transfer/errors.ts";
import { CliError } from "./errors.ts";

export interface Outcome {
  success: boolean;
  errors?: readonly string[] | null;
  message?: string | null;
}

const KINDS: Record<string, CliError["kind"]> = {
  PERMISSION_DENIED: "refused",
  OUTDATED_VERSION: "conflict",
  DATA_LOSS: "conflict",
  SCHEMA_CHANGED: "conflict",
  UNREACHABLE: "unreachable",
};

/** A refusal of the server's, with the exit code that its code stands for. */
export function failure(code: string | undefined, message: string): CliError {
  return new CliError(message, { code, kind: code && Object.hasOwn(KINDS, code) ? KINDS[code] : "failed" });
}

export function succeeded<Result extends Outcome>(result: Result): Result {
  if (result.success) return result;
  throw failure(result.errors?.[0], result.message ?? `The server answered ${result.errors?.join(", ")}.`);
}

/** For a field that is null only when its mutation has failed, or its owner has just been deleted. */
export function given<Value>(value: Value | null | undefined): Value {
  if (value === null || value === undefined) throw failure("NOT_FOUND", "It was deleted a moment ago. Try again.");
  return value;
}

/** Gives a transfer's failure its exit code. Any other error is returned as it is. */
export function asCliError(error: unknown): unknown {
  if (!(error instanceof TransferError)) return error;
  const { code, status = 0, message } = error;
  return failure(status === 401 ? "PERMISSION_DENIED" : status >= 500 ? "UNREACHABLE" : code, message);
}
