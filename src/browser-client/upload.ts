import { formatBytes, LIMITS } from "../contracts/limits.ts";
import { failure, readAnswer, unreachable, VerandaError } from "./errors.ts";
import { post } from "./query.ts";

declare const OPENHEXA: { workspaceSlug: string };

interface Options {
  onProgress?(progress: { loaded: number; total: number }): void;
  signal?: AbortSignal;
}

type Target = { uploadUrl: string; headers: Record<string, string> };
type Prepared = ({ success: true } & Target) | { success: false; errors: [string]; message: string };

const PREPARE =
  "mutation ($input: PrepareObjectUploadInput!) { prepareObjectUpload(input: $input) { success errors message uploadUrl headers } }";

/** With XMLHttpRequest, since `fetch` tells nothing of an upload's progress. */
function put({ uploadUrl, headers }: Target, file: Blob, { onProgress, signal }: Options): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = new XMLHttpRequest();
    const abort = () => request.abort();
    signal?.addEventListener("abort", abort);
    request.upload.onprogress = ({ loaded }) => loaded < file.size && onProgress?.({ loaded, total: file.size });
    request.onloadend = () => {
      signal?.removeEventListener("abort", abort);
      const { status, responseText } = request;
      if (status === 201) resolve();
      else if (status) reject(new VerandaError(readAnswer(status, responseText).errors ?? []));
      else reject(signal?.aborted ? signal.reason : unreachable());
    };
    request.open("PUT", uploadUrl);
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.send(file);
  });
}

/** Saves a File or Blob at `path` among the workspace's files, replacing what is there. */
export async function upload(path: string, file: Blob, options: Options = {}): Promise<void> {
  if (typeof file?.size !== "number") throw new TypeError("Give upload a File or a Blob, such as new Blob([text]).");
  // A browser would show the server's early refusal as a lost connection.
  if (file.size > LIMITS.uploadBytes) {
    const message = `One upload holds at most ${formatBytes(LIMITS.uploadBytes)}. Split or compress the file.`;
    throw failure("VALIDATION_ERROR", message);
  }
  const input = { workspaceSlug: OPENHEXA.workspaceSlug, objectKey: path, contentType: file.type };
  const data = await post<{ prepareObjectUpload: Prepared }>(PREPARE, { input }, options.signal);
  const prepared = data.prepareObjectUpload;
  if (!prepared.success) throw failure(prepared.errors[0], prepared.message);
  await put(prepared, file, options);
  // Held back until now, so that a full bar means that the file is saved.
  options.onProgress?.({ loaded: file.size, total: file.size });
}
