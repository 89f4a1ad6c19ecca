import type { Operations } from "./operations.generated.ts";

/** The text of an operation. `npm run generate` types each template literal that follows a `GraphQL` comment. */
export type Operation = keyof Operations;
export type Result<Text extends Operation> = Operations[Text]["result"];

export function request<Text extends Operation>(
  query: Text,
  variables: Operations[Text]["variables"],
): Promise<Result<Text>> {
  return post(query, variables) as Promise<Result<Text>>;
}

export async function post(query: string, variables: object, signal?: AbortSignal): Promise<unknown> {
  const response = await fetch("/graphql", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ query, variables }),
    signal,
  }).catch(() => {
    signal?.throwIfAborted();
    throw new Error("Veranda cannot be reached. Check your connection, and try again.");
  });
  const reply: { data?: unknown; errors?: { message: string }[] } = await response.json().catch(() => ({}));
  if (reply.errors) throw new Error(reply.errors.map((error) => error.message).join(" "));
  if (!reply.data) throw new Error(`Veranda answered with status ${response.status}. Try again in a moment.`);
  return reply.data;
}

/** A mutation's refusal. `code` is the first of its `errors`, if those were selected. */
export class Refused extends Error {
  readonly code: string | undefined;

  constructor(message: string, code?: string) {
    super(message);
    this.code = code;
  }
}

/** Turns a mutation's refusal into an error, so that a form shows it like any other failure. */
export function assertSuccess(result: { success: boolean; message?: string | null; errors?: string[] | null }): void {
  if (result.success) return;
  throw new Refused(result.message ?? "That did not work. Reload the page, and try again.", result.errors?.[0]);
}
