export interface FieldProblem {
  /** A setting's key, or a path in the manifest such as `settings.0.type`. */
  field: string;
  message: string;
}

interface Particulars {
  status?: string;
  fields?: FieldProblem[];
  requestId?: string;
  cause?: unknown;
}

/** The statuses that the same call may get past later. */
const PASSING = new Set(["UNAVAILABLE", "DEADLINE_EXCEEDED", "INTERNAL", "UNKNOWN", "ABORTED"]);

/** A refusal of the platform's or the SDK's. Its message names the cause and the fix. */
export class VerandaError extends Error {
  override readonly name = "VerandaError";
  /** Stable, such as NOT_GRANTED or INVALID_MANIFEST. */
  readonly code: string;
  /** The name of a gRPC status, such as PERMISSION_DENIED. */
  readonly status: string;
  readonly fields: FieldProblem[];
  /** Finds the call in the platform's log. */
  readonly requestId: string | undefined;

  constructor(code: string, message: string, { status, fields = [], requestId, cause }: Particulars = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.status = status ?? "FAILED_PRECONDITION";
    this.fields = fields;
    this.requestId = requestId;
  }
}

/** Thrown from a route, it answers with this status and `{ code, message }`. */
export class HttpError extends Error {
  override readonly name = "HttpError";
  readonly status: number;
  readonly code: string;

  constructor(status: number, message: string, code = "REFUSED") {
    super(message);
    this.status = status;
    this.code = code;
  }
}

export function isPassing(error: unknown): boolean {
  return error instanceof VerandaError && (PASSING.has(error.status) || error.code === "RATE_LIMITED");
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.message || ("code" in error ? String(error.code) : error.name);
}
