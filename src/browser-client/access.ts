import { VerandaError } from "./errors.ts";
import { post } from "./query.ts";

const PATIENCE_MS = 10_000;
const LASTING = ["SESSION_ENDED", "PERMISSION_DENIED", "NOT_FOUND"];

let asking: Promise<VerandaError | undefined> | undefined;

/**
 * Why the viewer can no longer use the API at all, if that is so. It asks over HTTP, because a browser hides the
 * status of a refused WebSocket, which looks just like an outage.
 */
export function lostAccess(): Promise<VerandaError | undefined> {
  asking ??= post("{ __typename }", null, AbortSignal.timeout(PATIENCE_MS))
    .then(
      () => undefined,
      (error) => (error instanceof VerandaError && LASTING.includes(error.code) ? error : undefined),
    )
    .finally(() => {
      asking = undefined;
    });
  return asking;
}
