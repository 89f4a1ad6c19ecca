import { unreachable, VerandaError } from "../errors.ts";
import { post, type Variables } from "../query.ts";

const ATTEMPTS = 5;
const FIRST_WAIT_MS = 500;
const PATIENCE_MS = 30_000;

export const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Whether the same request may well succeed in a moment. */
export const isPassing = (error: unknown): boolean =>
  error instanceof VerandaError && ["NETWORK_ERROR", "INTERNAL_ERROR"].includes(error.code);

export async function retrying<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let failures = 0; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (failures + 1 === ATTEMPTS || !isPassing(error)) throw error;
    }
    await pause(FIRST_WAIT_MS * 2 ** failures * (0.5 + Math.random() / 2));
  }
}

/** Runs an operation that is safe to repeat, and gives its one field. */
export function ask<Result>(document: string, variables?: Variables, signal?: AbortSignal): Promise<Result> {
  return retrying(async () => {
    // A connection that has died silently would otherwise be waited on for minutes.
    const late = new AbortController();
    const timer = setTimeout(() => late.abort(unreachable()), PATIENCE_MS);
    const either = signal ? AbortSignal.any([signal, late.signal]) : late.signal;
    const data = await post<object>(document, variables, either).finally(() => clearTimeout(timer));
    return Object.values(data)[0];
  });
}
