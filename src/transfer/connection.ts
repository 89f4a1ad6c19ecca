import { TransferError } from "./errors.ts";
import type { Bytes } from "./source-file.ts";

export interface HttpRequest {
  method: "PUT" | "POST";
  /** A path is on the console's host, and needs the caller's credentials. A whole URL is signed, and must get none. */
  url: string;
  headers: Record<string, string>;
  body: Bytes;
  signal?: AbortSignal;
  /** How much of the body has left so far. Calling it is optional. */
  onSent?(bytes: number): void;
}

export interface HttpReply {
  status: number;
  text: string;
  /** The Retry-After header. */
  retryAfter?: string | null;
}

/** How the caller reaches Veranda. */
export interface Connection {
  /** Resolves with `data`. What it throws reaches the caller as it is. */
  graphql(query: string, variables: object, signal?: AbortSignal): Promise<unknown>;
  /** One attempt. Resolves with any status, and rejects when no answer came. */
  send(request: HttpRequest): Promise<HttpReply>;
}

/** Runs a mutation whose argument is `input`, and returns `fields` of its result. */
export async function mutate<Result>(
  connection: Connection,
  name: string,
  input: object,
  fields: string,
  signal?: AbortSignal,
): Promise<Result> {
  signal?.throwIfAborted();
  const type = `${name.charAt(0).toUpperCase()}${name.slice(1)}Input`;
  const query = `mutation ($input: ${type}!) { result: ${name}(input: $input) { success errors message ${fields} } }`;
  const { result } = (await connection.graphql(query, { input }, signal)) as {
    result: Result & { success: boolean; errors: string[]; message: string | null };
  };
  if (result.success) return result;
  const [code = "FAILED"] = result.errors;
  throw new TransferError(code, result.message ?? `${name} answered ${code}.`);
}
