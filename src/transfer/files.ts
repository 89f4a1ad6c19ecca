import { fileSizeProblem } from "../contracts/site-files.ts";
import { type Connection, mutate } from "./connection.ts";
import { blame, TransferError } from "./errors.ts";
import { startPhase, type TransferOptions } from "./progress.ts";
import { sendFile } from "./sending.ts";
import type { SourceFile } from "./source-file.ts";

async function upload(
  connection: Connection,
  mutation: string,
  input: object,
  file: SourceFile,
  options: TransferOptions,
): Promise<void> {
  const problem = fileSizeProblem(file);
  if (problem) throw new TransferError(problem.code, problem.message);
  const { signal } = options;
  type Target = { uploadUrl: string; headers: Record<string, string> };
  const locate = async () => {
    const { uploadUrl, headers } = await mutate<Target>(connection, mutation, input, "uploadUrl headers", signal);
    return { url: uploadUrl, headers };
  };
  const { addBytes, addFile } = startPhase("uploading", [file], options);
  await sendFile(file, { connection, locate, signal, addBytes }).catch(blame(file.path));
  addFile();
}

/** Saves `file` at its path among the workspace's files, replacing what is there. */
export function uploadWorkspaceFile(
  connection: Connection,
  { workspaceSlug, contentType }: { workspaceSlug: string; contentType?: string },
  file: SourceFile,
  options: TransferOptions = {},
): Promise<void> {
  return upload(connection, "prepareObjectUpload", { workspaceSlug, objectKey: file.path, contentType }, file, options);
}

/** Adds `file`, under its path, to a dataset's latest version. It is listed only once its content is there. */
export async function uploadDatasetFile(
  connection: Connection,
  { versionId, contentType = "" }: { versionId: string; contentType?: string },
  file: SourceFile,
  options: TransferOptions = {},
): Promise<void> {
  const input = { versionId, uri: file.path, contentType };
  await upload(connection, "generateDatasetUploadUrl", input, file, options);
  await mutate(connection, "createDatasetVersionFile", input, "", options.signal);
}
