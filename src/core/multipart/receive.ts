import type { StartedUpload } from "../../contracts/multipart.ts";
import { commit, type Statement } from "../database.ts";
import { Refusal } from "../errors.ts";
import type { Services } from "../services.ts";
import { sha256 } from "../tokens.ts";
import { type Content, uploadedContent } from "../uploads.ts";
import { readPartList } from "./part-list.ts";
import { joinParts, storePart } from "./parts.ts";
import { claimUpload, dropUpload, findUpload, missingParts, openUpload, type Upload, uploadGone } from "./store.ts";

/** What an upload URL does with its bytes. */
export interface Receiver {
  /** Where the bytes go, and from whom. Any URL with the same target carries on the same upload. */
  target: readonly string[];
  /** An R2 key that was never used, for the parts to be joined at. */
  newKey: string;
  /** Run before each step of an upload in parts, to refuse early. `save` must check again. */
  checks: readonly Statement[];
  /** One more of them: that a file of this size fits the quota. */
  room(size: number): Statement;
  save(content: Content): Promise<void>;
}

async function check(services: Services, { checks, room }: Receiver, { size }: { size: number }): Promise<void> {
  const [first, ...more] = [...checks, room(size)];
  await commit(services, [first, ...more]);
}

async function complete(services: Services, upload: Upload, receiver: Receiver): Promise<void> {
  if (upload.isSaved) return;
  try {
    await check(services, receiver, upload);
    await joinParts(services, upload);
    await receiver.save({ size: upload.size, key: upload.key, claims: claimUpload(services, upload) });
  } catch (error) {
    // A repeat of this request may have overtaken it.
    if ((await findUpload(services, upload.target, upload.id))?.isSaved) return;
    if (error instanceof Refusal && error.code === "INVALID_CONTENT") await dropUpload(services, upload);
    throw error;
  }
}

/** Answers a PUT or a POST to an upload URL: a whole file, or one step of an upload in parts. */
export async function receiveUpload(services: Services, request: Request, receiver: Receiver): Promise<Response> {
  const { searchParams } = new URL(request.url);
  const [id, part] = [searchParams.get("upload"), searchParams.get("part")];
  if (request.method === "PUT" && id === null && part === null) {
    await receiver.save(uploadedContent(request));
    return new Response(null, { status: 201 });
  }

  const target = sha256(JSON.stringify(receiver.target));
  if (request.method === "POST" && id === null) {
    const list = await readPartList(request);
    await check(services, receiver, list);
    const upload = await openUpload(services, target, list, receiver.newKey);
    return Response.json({ upload: upload.id, missing: missingParts(upload) } satisfies StartedUpload, { status: 202 });
  }

  const upload = await findUpload(services, target, id ?? "");
  if (!upload) throw uploadGone();
  if (request.method === "POST") {
    await complete(services, upload, receiver);
    return new Response(null, { status: 201 });
  }
  if (!upload.isSaved) await check(services, receiver, upload);
  await storePart(services, upload, part ?? "", request);
  return new Response(null, { status: 204 });
}
