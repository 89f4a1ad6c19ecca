// Not from index.ts, whose zip reader would come along into the edge's bundle.
import { sendFromBrowser } from "../transfer/browser.ts";
import { TransferError } from "../transfer/errors.ts";
import { uploadWorkspaceFile } from "../transfer/files.ts";
import type { Progress } from "../transfer/progress.ts";
import { fileFromBlob } from "../transfer/source-file.ts";
import { failure } from "./errors.ts";
import { post } from "./query.ts";

declare const OPENHEXA: { workspaceSlug: string };

interface Options {
  onProgress?(progress: { loaded: number; total: number }): void;
  signal?: AbortSignal;
}

const CODES: Record<string, string> = { UNREACHABLE: "NETWORK_ERROR", LIMIT_EXCEEDED: "VALIDATION_ERROR" };

/** Saves a File or Blob at `path` among the workspace's files, replacing what is there. */
export async function upload(path: string, file: Blob, { onProgress, signal }: Options = {}): Promise<void> {
  if (typeof file?.size !== "number") throw new TypeError("Give upload a File or a Blob, such as new Blob([text]).");
  const total = file.size;
  const report = ({ bytes, files }: Progress): void => {
    // The last byte is held back, so that a full bar means that the file is saved.
    if (files > 0 || (bytes > 0 && bytes < total)) onProgress?.({ loaded: bytes, total });
  };
  await uploadWorkspaceFile(
    { graphql: (query, variables, signal) => post(query, { ...variables }, signal), send: sendFromBrowser },
    { workspaceSlug: OPENHEXA.workspaceSlug, contentType: file.type },
    fileFromBlob(path, file),
    { onProgress: report, signal },
  ).catch((error) => {
    throw error instanceof TransferError ? failure(CODES[error.code] ?? error.code, error.message) : error;
  });
}
