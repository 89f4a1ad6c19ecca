/** The message goes on from the field's name: "is required". */
export interface FieldError {
  field: string;
  message: string;
}

export interface GraphqlError {
  message: string;
  extensions?: { code?: string; fieldErrors?: FieldError[]; failedIndex?: number | null };
}

export class VerandaError extends Error {
  override readonly name = "VerandaError";
  /** The first error's. */
  readonly code: string;
  readonly errors: GraphqlError[];
  /** The fields at fault, when a table refuses a row. */
  readonly fieldErrors: FieldError[];
  /** Which change of a batch was refused, from 0. */
  failedIndex: number | undefined;

  constructor(errors: GraphqlError[], code = errors[0]?.extensions?.code ?? "INTERNAL_ERROR") {
    super([...new Set(errors.map(({ message }) => message))].join(" "));
    this.code = code;
    this.errors = errors;
    this.fieldErrors = errors[0]?.extensions?.fieldErrors ?? [];
    this.failedIndex = errors[0]?.extensions?.failedIndex ?? undefined;
  }
}

export const failure = (code: string, message: string): VerandaError =>
  new VerandaError([{ message, extensions: { code } }]);

export const unreachable = (): VerandaError =>
  failure("NETWORK_ERROR", "Veranda cannot be reached. Check the connection, and try again.");

/** An answer's JSON. What stands between a page and Veranda, such as a proxy, may answer with anything. */
export function readAnswer(status: number, text: string): { data?: unknown; errors?: GraphqlError[] } {
  try {
    const answer = JSON.parse(text);
    if (answer.data || answer.errors[0].message) return answer;
  } catch {
    // It is not Veranda's.
  }
  const message = `The answer (HTTP ${status}) did not come from Veranda's API. Try again in a moment.`;
  return failure("NETWORK_ERROR", message);
}
