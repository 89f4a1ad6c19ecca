import * as v from "valibot";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { PartList } from "../../contracts/multipart.ts";
import { Refusal } from "../errors.ts";
import { uploadSize } from "../uploads.ts";

/** Twice what the longest list needs. */
const LIST_BYTES = 64 * 1024;

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(1));
const PartListSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ size: count, partSize: count, parts: v.array(v.pipe(v.string(), v.regex(/^[\da-f]{64}$/))) }),
);

export async function readPartList(request: Request): Promise<PartList> {
  const parsed = v.safeParse(PartListSchema, uploadSize(request) <= LIST_BYTES ? await request.text() : "");
  if (!parsed.success) {
    const message =
      'A POST starts an upload in parts, and takes JSON: "size" and "partSize" in bytes, and "parts", the SHA-256 of each part in lower-case hex. A whole file goes by PUT.';
    throw new Refusal("INVALID_INPUT", message);
  }
  const { size, partSize, parts } = parsed.output;
  if (size > LIMITS.fileBytes) {
    const message = `One file holds at most ${formatBytes(LIMITS.fileBytes)}, and this one has ${size} bytes. Split or compress it.`;
    throw new Refusal("LIMIT_EXCEEDED", message, { status: 413 });
  }
  if (partSize < LIMITS.minPartBytes || partSize > LIMITS.uploadBytes) {
    const range = `${formatBytes(LIMITS.minPartBytes)} to ${formatBytes(LIMITS.uploadBytes)}`;
    throw new Refusal("INVALID_INPUT", `"partSize" is ${partSize}. Give a size from ${range}.`);
  }
  const needed = Math.ceil(size / partSize);
  if (parts.length === needed) return { size, partSize, parts };
  throw new Refusal("INVALID_INPUT", `These sizes make ${needed} parts, but "parts" lists ${parts.length}.`);
}
