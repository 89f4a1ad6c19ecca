import { Buffer } from "node:buffer";
import { toJson } from "@bufbuild/protobuf";
import { type Value, ValueSchema } from "@bufbuild/protobuf/wkt";
import type { CallKind } from "../../../contracts/app-calls.ts";
import { CALL_NAME, type Permission } from "../../../contracts/app-permissions.ts";
import { formatBytes, LIMITS } from "../../../contracts/limits.ts";
import { Refusal } from "../../../core/errors.ts";
import { refuseFields } from "../refusals.ts";

// What a call and its answers may hold, as pure functions.

type Part = "payload" | "result";

export const toCall = (kind: CallKind, name: string): Permission => ({
  relation: kind === "hook" ? "trigger" : "request",
  object: `${kind}:${name}`,
});

export const toAnswer = (kind: CallKind, name: string): Permission => ({
  relation: kind === "hook" ? "listen" : "handle",
  object: `${kind}:${name}`,
});

export function checkCallName(kind: CallKind, name: string): void {
  if (name.length <= LIMITS.callNameLength && CALL_NAME.test(name)) return;
  const message = `must be up to ${LIMITS.callNameLength} letters and digits, joined by single ".", "_" or "-", such as note.created`;
  throw refuseFields(`No ${kind} can have this name.`, [{ field: "name", message }]);
}

/** Protobuf cannot tell 0 from nothing, so both mean the default. */
export function timeoutOf(given: number | null | undefined): number {
  if (!given) return LIMITS.defaultCallTimeoutMs;
  if (given > 0 && given <= LIMITS.callTimeoutMs) return given;
  const message = `must be from 1 to ${LIMITS.callTimeoutMs}`;
  throw refuseFields("The call was not made.", [{ field: "timeoutMs", message }]);
}

const invalid = (part: Part, message: string): Refusal =>
  refuseFields(`The ${part} cannot be passed on.`, [{ field: part, message }]);

export function jsonOfValue(part: Part, value: Value | undefined): unknown {
  try {
    return value ? toJson(ValueSchema, value) : null;
  } catch {
    throw invalid(part, "must be JSON, which has no NaN, no infinity and no value without a kind");
  }
}

/** Refuses what would break a listener's reader. Protobuf's stop at 100 nested messages, and a level takes up to three. */
function checkReadable(part: Part, value: unknown, depth = 0): void {
  if (typeof value === "string" && !value.isWellFormed()) throw invalid(part, "must not hold half a surrogate pair");
  if (typeof value !== "object" || value === null) return;
  if (depth === LIMITS.callPayloadDepth) throw invalid(part, `must be nested at most ${LIMITS.callPayloadDepth} deep`);
  for (const each of Array.isArray(value) ? value : Object.entries(value).flat()) checkReadable(part, each, depth + 1);
}

export function textOfJson(part: Part, value: unknown): { text: string; bytes: number } {
  checkReadable(part, value);
  const text = JSON.stringify(value ?? null);
  const bytes = Buffer.byteLength(text);
  if (bytes <= LIMITS.callPayloadBytes) return { text, bytes };
  const message = `A ${part} holds at most ${formatBytes(LIMITS.callPayloadBytes)} of JSON. Send an id or a URL in its place.`;
  throw new Refusal(`${part.toUpperCase()}_TOO_LARGE`, message, { status: 413 });
}
