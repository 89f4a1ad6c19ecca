import type { Connection, HttpReply, HttpRequest } from "./connection.ts";
import { TransferError } from "./errors.ts";

const ATTEMPTS = 5;
const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_SECONDS = 60;

function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, ms);
    signal?.addEventListener("abort", end);
  });
}

function refusal({ status, text }: HttpReply): TransferError {
  try {
    const [{ message, extensions }] = JSON.parse(text).errors;
    return new TransferError(extensions.code, message, { status });
  } catch {
    return new TransferError(
      "UNREACHABLE",
      `The answer (HTTP ${status}) did not come from Veranda's API. Try again later.`,
      { status },
    );
  }
}

function unreachable(cause: unknown): TransferError {
  const message = cause instanceof Error ? cause.message : "The connection was lost. Try again.";
  return new TransferError("UNREACHABLE", message, { cause });
}

/** Sends a request that is safe to repeat: again after a lost connection, a 429 or a 5xx. Returns the answer's text. */
export async function sendPatiently(
  connection: Pick<Connection, "send">,
  { expecting, ...request }: Omit<HttpRequest, "onSent"> & { expecting: number },
  addBytes?: (count: number) => void,
): Promise<string> {
  const { signal, body } = request;
  let counted = 0;
  const onSent = (bytes: number): void => {
    addBytes?.(bytes - counted);
    counted = bytes;
  };
  for (let attempt = 1; ; attempt++) {
    signal?.throwIfAborted();
    const reply = await connection.send({ ...request, onSent }).catch(unreachable);
    signal?.throwIfAborted();
    const isLost = reply instanceof TransferError;
    // Not any 2xx: a proxy's sign-in page is one too.
    if (!isLost && reply.status === expecting) {
      onSent(body.length);
      return reply.text;
    }
    onSent(0);
    if (attempt === ATTEMPTS || (!isLost && reply.status < 500 && reply.status !== 429)) {
      throw isLost ? reply : refusal(reply);
    }
    const asked = isLost ? 0 : Math.min(Number(reply.retryAfter) || 0, LONGEST_PAUSE_SECONDS) * 1000;
    await pause(Math.max(asked, FIRST_PAUSE_MS * 2 ** (attempt - 1)), signal);
  }
}
