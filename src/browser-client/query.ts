import { readAnswer, unreachable, VerandaError } from "./errors.ts";

export type Variables = Record<string, unknown> | null | undefined;

export const ENDPOINT = new URL("/graphql/", import.meta.url);

export async function post<Data>(query: string, variables?: Variables, signal?: AbortSignal): Promise<Data> {
  const body = JSON.stringify({ query, variables });
  const [status, text] = await fetch(ENDPOINT, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body,
    signal,
    // Under a page's own `no-referrer`, the Fetch standard sends "Origin: null", which the API refuses.
    referrerPolicy: "same-origin",
  })
    .then(async (response) => [response.status, await response.text()] as const)
    .catch(() => Promise.reject(signal?.aborted ? signal.reason : unreachable()));
  const { data, errors } = readAnswer(status, text);
  if (errors) throw new VerandaError(errors, status === 401 ? "SESSION_ENDED" : undefined);
  return data as Data;
}

/** Runs a query or a mutation as the viewer, and resolves to its data. */
export function query<Data = unknown>(document: string, variables?: Variables): Promise<Data> {
  return post(document, variables);
}
