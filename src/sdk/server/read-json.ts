import { formatBytes } from "../../contracts/limits.ts";
import { HttpError } from "../errors.ts";

/** A request's body as JSON, not checked further. It answers 400 for other text, and 413 past `mostBytes`. */
export async function readJson(request: Request, mostBytes = 2 ** 20): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  // Cancelling the body would close the connection before the answer is sent.
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    if (size > mostBytes) throw new HttpError(413, `The body is over ${formatBytes(mostBytes)}.`, "BODY_TOO_LARGE");
    chunks.push(chunk);
  }
  try {
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(chunks)));
  } catch {
    throw new HttpError(400, "The body must be JSON, in UTF-8.", "INVALID_JSON");
  }
}
