import { fromJsonString } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import type { CallOrder, CallReply } from "../../../contracts/app-calls.ts";
import { formatBytes, LIMITS } from "../../../contracts/limits.ts";
import { Refusal } from "../../../core/errors.ts";
import { jsonOfValue, textOfJson } from "../calls/rules.ts";
import { failureOf } from "../rpc/statuses.ts";
import type { Heard, Said } from "./dialects.ts";
import type { Listener } from "./listener.ts";

type Verdict = Pick<CallReply, "outcome" | "result" | "error">;

function failed(outcome: CallReply["outcome"], refusal: Refusal): Verdict {
  const { status, code, message } = failureOf(refusal);
  return { outcome, error: { status, code, message } };
}

const busy = (): Verdict => {
  const message = `It has ${LIMITS.callsPerStream} calls to answer already, and was not sent this one. Try again later.`;
  return failed("FAILED", new Refusal("APP_BUSY", message, { status: 429 }));
};

const timedOut = ({ timeoutMs }: CallOrder): Verdict =>
  failed("TIMED_OUT", new Refusal("TIMED_OUT", `It did not answer within ${timeoutMs} ms.`, { status: 504 }));

const disconnected = (): Verdict => {
  const message = "Its stream ended before it answered. It may have acted on the call.";
  return failed("DISCONNECTED", new Refusal("DISCONNECTED", message, { status: 503 }));
};

/** @param room What is left for the results of this call. */
function answered({ error, result }: Heard, room: { bytes: number }): Verdict {
  if (error) {
    const message = error.slice(0, LIMITS.callErrorLength).toWellFormed();
    return { outcome: "FAILED", error: { status: "UNKNOWN", code: "APP_ERROR", message } };
  }
  try {
    const { text, bytes } = textOfJson("result", jsonOfValue("result", result));
    if (bytes > room.bytes) {
      const message = `The results of one call hold at most ${formatBytes(LIMITS.callResultsBytes)} together. Return less.`;
      throw new Refusal("RESULT_TOO_LARGE", message, { status: 413 });
    }
    room.bytes -= bytes;
    return { outcome: "OK", result: text };
  } catch (refusal) {
    if (refusal instanceof Refusal) return failed("FAILED", refusal);
    throw refusal;
  }
}

/** Sends a call to these streams, and gives each one's reply once all have answered, ended or run out of time. */
export async function gather(order: CallOrder, listeners: Listener[]): Promise<CallReply[]> {
  const { name, correlationId, origin, timeoutMs } = order;
  const payload = fromJsonString(ValueSchema, order.payload);
  const said: Said = { type: "CALL", name, correlationId, origin, timeoutMs, payload };
  const frames = new Map<boolean, string | Uint8Array>();
  const room = { bytes: LIMITS.callResultsBytes };
  const startedAt = Date.now();
  const deadline = Promise.withResolvers<Verdict>();
  const timer = setTimeout(() => deadline.resolve(timedOut(order)), timeoutMs);

  async function ask(listener: Listener): Promise<Verdict> {
    if (listener.waiting.size >= LIMITS.callsPerStream) return busy();
    const answer = Promise.withResolvers<Heard | "disconnected">();
    listener.waiting.set(correlationId, answer.resolve);
    try {
      listener.send(said, frames);
      const verdict = answer.promise.then((heard) =>
        heard === "disconnected" ? disconnected() : answered(heard, room),
      );
      return await Promise.race([verdict, deadline.promise]);
    } finally {
      listener.waiting.delete(correlationId);
    }
  }

  try {
    return await Promise.all(
      listeners.map(async (listener) => ({
        ...(await ask(listener)),
        appName: listener.saved.appName,
        durationMs: Date.now() - startedAt,
      })),
    );
  } finally {
    clearTimeout(timer);
  }
}
