import { formatBytes, LIMITS } from "../contracts/limits.ts";
import type { Statement } from "./database.ts";
import { Refusal } from "./errors.ts";
import { describeError, log } from "./log.ts";
import type { NewObject } from "./new-objects.ts";
import type { Services } from "./services.ts";

const R2_BAD_DIGEST = /\(10037\)$/;

type Unread = { size: number } & Omit<NewObject, "key">;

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

export function requireSha256(hash: string): void {
  if (/^[\da-f]{64}$/.test(hash)) return;
  throw new Refusal("INVALID_INPUT", `"${hash.slice(0, 80)}" is not a SHA-256. Give 64 lower-case hex digits.`);
}

/** For the failure of a write to R2 that named a hash. */
export function refuseMismatch(error: unknown): void {
  if (!(error instanceof Error && R2_BAD_DIGEST.test(error.message))) return;
  const message = "The bytes do not match their SHA-256. If the file changed meanwhile, send it again.";
  throw new Refusal("INVALID_CONTENT", message);
}

export function uploadedContent(request: Request): Unread {
  const size = uploadSize(request);
  const sha256 = new URL(request.url).searchParams.get("sha256") ?? undefined;
  if (sha256 !== undefined) requireSha256(sha256);
  return { size, sha256, body: size > 0 && request.body ? request.body : new Uint8Array() };
}

/** What a change needs in order to refer to `content`. Bytes that are not stored yet go to `newKey`. */
export function placeContent(content: Content, newKey: string) {
  if ("body" in content) return { storageKey: newKey, objects: [{ ...content, key: newKey }], claims: [] };
  return { storageKey: content.key, objects: [], claims: content.claims };
}

export function storageFailed({ requestId }: Services, cause: unknown): Refusal {
  log("warn", "Storing a file failed", { requestId, ...describeError(cause) });
  const message = "The content did not reach the storage whole, and nothing was changed. Send it again.";
  return new Refusal("FILE_UPLOAD_FAILED", message, { status: 503 });
}
