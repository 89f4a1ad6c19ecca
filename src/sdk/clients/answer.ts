import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { Listener } from "../context.ts";
import { messageOf } from "../errors.ts";
import { fromValue, toValue } from "../platform/json.ts";
import type { Link } from "../platform/waiting.ts";
import type { Heard, Said } from "./dialects.ts";

/** Runs a listener, and words what it returns or throws as the reply. It never rejects. */
export async function answerCall(
  { logger, secrets }: Link,
  listener: Listener | undefined,
  heard: Heard,
): Promise<Said> {
  const { name, correlationId, timeoutMs } = heard;
  const reply = { type: "RESPONSE", name, correlationId } as const;
  if (!listener) return { ...reply, error: `It no longer takes "${name}".` };
  const { $typeName: _, ...given } = heard.origin ?? { $typeName: "" };
  const origin = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== ""));
  try {
    const call = { name, correlationId, origin, signal: AbortSignal.timeout(timeoutMs) };
    const result = await listener(fromValue(heard.payload), call);
    // A frame that is too large would end the stream, and with it every other call under way.
    if (Buffer.byteLength(JSON.stringify(result) ?? "") > LIMITS.callPayloadBytes) {
      throw new Error(`Its result is over ${formatBytes(LIMITS.callPayloadBytes)}. Return less.`);
    }
    return { ...reply, result: toValue(result) };
  } catch (error) {
    logger.error(`The listener of "${name}" failed.`, { correlationId, error });
    const message = secrets.hideIn(messageOf(error)).slice(0, LIMITS.callErrorLength).toWellFormed();
    return { ...reply, error: message || "It failed." };
  }
}
