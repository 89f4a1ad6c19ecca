import { createHash } from "node:crypto";
import { Refusal } from "../errors.ts";
import type { Services } from "../services.ts";
import { storageFailed, uploadSize } from "../uploads.ts";
import { dropUpload, missingParts, recordPart, type Upload, uploadGone } from "./store.ts";

/** NoSuchUpload, InvalidPart and BadUpload: R2 no longer has the parts that were recorded. */
const R2_PARTS_LOST = /\((10024|10025|10048)\)$/;

const arePartsLost = (error: unknown): boolean => error instanceof Error && R2_PARTS_LOST.test(error.message);

/** Holds back the last chunk until the hash is known, so R2 never gets a whole part that is wrong. */
function verifying(size: number, sha256: string | undefined, onMismatch: () => Error) {
  const hash = createHash("sha256");
  let seen = 0;
  return new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      hash.update(chunk);
      seen += chunk.length;
      if (seen === size && hash.digest("hex") !== sha256) throw onMismatch();
      controller.enqueue(chunk);
    },
  });
}

export async function storePart(services: Services, upload: Upload, part: string, request: Request): Promise<void> {
  const number = /^[1-9]\d*$/.test(part) ? Number(part) : Number.POSITIVE_INFINITY;
  if (number > upload.parts.length) {
    throw new Refusal("INVALID_INPUT", `Give "part", a number from 1 to ${upload.parts.length}.`);
  }
  const size = Math.min(upload.partSize, upload.size - (number - 1) * upload.partSize);
  if (uploadSize(request) !== size || !request.body) {
    throw new Refusal("INVALID_INPUT", `Part ${number} has ${size} bytes by its list. Send just those.`);
  }
  // A second write could only replace the part with the same bytes, or lose it.
  if (upload.etags[number]) return request.body.pipeTo(new WritableStream());

  let mismatch: Refusal | undefined;
  const onMismatch = (): Refusal => {
    const message = `Part ${number} does not match its SHA-256. If the file changed meanwhile, upload it again.`;
    mismatch = new Refusal("INVALID_CONTENT", message);
    return mismatch;
  };
  const body = request.body
    .pipeThrough(verifying(size, upload.parts[number - 1], onMismatch))
    .pipeThrough(new FixedLengthStream(size));
  const stored = await services.bucket
    .resumeMultipartUpload(upload.key, upload.r2UploadId)
    .uploadPart(number, body)
    .catch(async (error) => {
      if (mismatch) throw mismatch;
      if (!arePartsLost(error)) throw storageFailed(services, error);
      await giveUpUnlessJoined(services, upload);
    });
  if (stored) await recordPart(services, upload, stored);
}

/** R2 also forgets the parts once they are joined, which another request may have done. */
async function giveUpUnlessJoined(services: Services, upload: Upload): Promise<void> {
  if (await services.bucket.head(upload.key)) return;
  await dropUpload(services, upload);
  throw uploadGone();
}

/** Makes the parts one object, at the upload's key. Safe to repeat. */
export async function joinParts(services: Services, upload: Upload): Promise<void> {
  const missing = missingParts(upload);
  if (missing.length > 0) {
    throw new Refusal("INVALID_INPUT", `Send these parts first: ${missing.join(", ")}.`, { status: 409 });
  }
  const parts = Object.entries(upload.etags).map(([number, etag]) => ({ partNumber: Number(number), etag }));
  await services.bucket
    .resumeMultipartUpload(upload.key, upload.r2UploadId)
    .complete(parts)
    .catch((error) => {
      if (!arePartsLost(error)) throw storageFailed(services, error);
      return giveUpUnlessJoined(services, upload);
    });
}
