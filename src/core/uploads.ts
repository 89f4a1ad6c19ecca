import { formatBytes, LIMITS } from "../contracts/limits.ts";
import { Refusal } from "./errors.ts";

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
    const message = `One upload holds at most ${formatBytes(LIMITS.uploadBytes)}, and this one has ${size} bytes. Split or compress the file.`;
    throw new Refusal("LIMIT_EXCEEDED", message, { status: 413 });
  }
  return size;
}
