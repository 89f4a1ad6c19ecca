import { NOT_SET_UP } from "../contracts/health.ts";
import { BadSettings } from "./config.ts";
import { databaseRefusal, isDatabaseUnreachable } from "./database.ts";
import { Refusal } from "./errors.ts";
import { describeError, log } from "./log.ts";

/** The refusal that a thrown value stands for, if it is an expected one. */
export function asRefusal(error: unknown): Refusal | undefined {
  return error instanceof Refusal ? error : databaseRefusal(error);
}

/** What the caller may be told of any thrown value. The cause of an unexpected one goes to the log alone. */
export function disclose(error: unknown, requestId: string): Refusal {
  const refusal = asRefusal(error);
  if (refusal) return refusal;
  log("error", "Request failed", { requestId, ...describeError(error) });
  if (error instanceof BadSettings) {
    return new Refusal("INTERNAL_ERROR", `${NOT_SET_UP} ${error.message}`, {
      status: 503,
      headers: { "retry-after": "5" },
    });
  }
  if (isDatabaseUnreachable(error)) {
    const message = `The database cannot be reached. Try again in a moment (request ${requestId}).`;
    return new Refusal("INTERNAL_ERROR", message, { status: 503, headers: { "retry-after": "5" } });
  }
  return new Refusal("INTERNAL_ERROR", `Something went wrong. An operator can find request ${requestId} in the logs.`);
}

/** Every route fails in GraphQL's shape, so that one client-side handler fits all. */
export function errorResponse(error: unknown, requestId: string): Response {
  const { message, category, status, options } = disclose(error, requestId);
  return Response.json(
    { errors: [{ message, extensions: { code: category, requestId } }] },
    { status, headers: { "cache-control": "no-store", "x-request-id": requestId, ...options.headers } },
  );
}
