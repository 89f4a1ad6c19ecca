import type { Operations } from "./operations.generated.ts";

/** The text of an operation. `npm run generate` types each template literal that follows a `GraphQL` comment. */
export type Operation = keyof Operations;
export type Result<Text extends Operation> = Operations[Text]["result"];

export async function request<Text extends Operation>(
  query: Text,
  variables: Operations[Text]["variables"],
): Promise<Result<Text>> {
  const response = await fetch("/graphql", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ query, variables }),
  }).catch(() => {
    throw new Error("Veranda cannot be reached. Check your connection, and try again.");
  });
  const reply: { data?: Result<Text>; errors?: { message: string }[] } = await response.json().catch(() => ({}));
  if (reply.errors) throw new Error(reply.errors.map((error) => error.message).join(" "));
  if (!reply.data) throw new Error(`Veranda answered with status ${response.status}. Try again in a moment.`);
  return reply.data;
}

/** Turns a mutation's refusal into an error, so that a form shows it like any other failure. */
export function assertSuccess(result: { success: boolean; message?: string | null }): void {
  if (!result.success) throw new Error(result.message ?? "That did not work. Reload the page, and try again.");
}
