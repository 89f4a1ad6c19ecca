/** A failure whose message names the cause and the fix. */
export class TransferError extends Error {
  /** The server's code, a `SiteProblem`'s, or UNREACHABLE. */
  readonly code: string;
  /** Of the HTTP answer, if one was the cause. */
  readonly status?: number;

  constructor(code: string, message: string, options: { status?: number; cause?: unknown } = {}) {
    super(message, options);
    this.code = code;
    this.status = options.status;
  }
}

/** For `.catch`: says which file a failure belongs to. */
export function blame(path: string): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof TransferError) || error.message.includes(JSON.stringify(path))) throw error;
    throw new TransferError(error.code, `Uploading ${JSON.stringify(path)} failed. ${error.message}`, error);
  };
}
