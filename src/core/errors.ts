/** The values of `extensions.code`. */
export type ErrorCategory = keyof typeof STATUS;

const STATUS = {
  CURSOR_EXPIRED: 410,
  NOT_FOUND: 404,
  VALIDATION_ERROR: 400,
  PERMISSION_DENIED: 403,
  RATE_LIMITED: 429,
  INTERNAL_ERROR: 500,
};

interface RefusalOptions {
  /** The HTTP status, where the category's own does not fit. */
  status?: number;
  headers?: Record<string, string>;
  /** More fields for a mutation's result. */
  fields?: Record<string, unknown>;
}

/** An expected "no". Its message is shown to the caller, so it names the cause and the fix. */
export class Refusal extends Error {
  /** A value of the result's `errors` enum, such as DATASET_NOT_FOUND. */
  readonly code: string;
  readonly options: RefusalOptions;

  constructor(code: string, message: string, options: RefusalOptions = {}) {
    super(message);
    this.code = code;
    this.options = options;
  }

  get category(): ErrorCategory {
    if (this.code.endsWith("NOT_FOUND")) return "NOT_FOUND";
    if (this.options.status === 401 || this.options.status === 403) return "PERMISSION_DENIED";
    return this.code in STATUS ? (this.code as ErrorCategory) : "VALIDATION_ERROR";
  }

  get status(): number {
    return this.options.status ?? STATUS[this.category];
  }
}

/** For a row that a foreign key promises: it can still be deleted between two queries of one request. */
export function present<Row>(row: Row | null | undefined): Row {
  if (row === null || row === undefined) throw new Refusal("NOT_FOUND", "It was deleted a moment ago. Reload.");
  return row;
}
