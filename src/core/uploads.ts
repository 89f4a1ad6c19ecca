import { formatBytes, LIMITS } from "../contracts/limits.ts";
import type { Statement } from "./database.ts";
import { Refusal } from "./errors.ts";
import { describeError, log } from "./log.ts";
import type { NewObject } from "./new-objects.ts";
import type { Services } from "./services.ts";

type Unread = { size: number; body: NewObject["body"] };

/** A file's bytes: still to be stored, or joined from parts at `key`, which `claims` make the caller's to keep. */
export type Content = Unread | { size: number; key: string; claims: [Statement, ...Statement[]] };

/** The size of a PUT's body, checked before a byte is read. R2 takes a stream only when its length is known. */
export function uploadSize({ headers }: Request): number {
  const declared = headers.get("content-length");
  if (declared === null || !/^\d+$/.test(declared)) {
    throw new Refusal("INVALID_INPUT", "An upload needs a Content-Length header. Send the file's size.", {
      status: 411,
    });
  }
  const size = Number(declared);
  if (size > LIMITS.uploadBytes) {
    const message = `One PUT holds at most ${formatBytes(LIMITS.uploadBytes)}, and this one has ${size} bytes. Send it in parts.`;
    throw new Refusal("LIMIT_EXCEEDED", message, { status: 413 });
  }
  return size;
}

export function uploadedContent(request: Request): Unread {
  const size = uploadSize(request);
  return { size, body: size > 0 && request.body ? request.body : new Uint8Array() };
}

/** What a change needs in order to refer to `content`. Bytes that are not stored yet go to `newKey`. */
export function placeContent(content: Content, newKey: string) {
  if ("body" in content) return { storageKey: newKey, objects: [{ key: newKey, body: content.body }], claims: [] };
  return { storageKey: content.key, objects: [], claims: content.claims };
}

export function storageFailed({ requestId }: Services, cause: unknown): Refusal {
  log("warn", "Storing a file failed", { requestId, ...describeError(cause) });
  const message = "The content did not reach the storage whole, and nothing was changed. Send it again.";
  return new Refusal("FILE_UPLOAD_FAILED", message, { status: 503 });
}
