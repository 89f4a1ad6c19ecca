import { formatBytes, LIMITS } from "../contracts/limits.ts";
import { fileSizeProblem } from "../contracts/site-files.ts";
import { type Connection, mutate } from "./connection.ts";
import { blame, TransferError } from "./errors.ts";
import { hashFile } from "./hashing.ts";
import { inParallel } from "./parallel.ts";
import { startPhase, type TransferOptions } from "./progress.ts";
import { PART_BYTES, sendFile } from "./sending.ts";
import type { SourceFile } from "./source-file.ts";

const PARALLEL_HASHES = 8;
const SMALL_BYTES = 1024 * 1024;
/** Small files wait on round trips, so many go at once. No lane holds over 32 MiB: a large file sends four parts. */
const LANES = [
  { over: -1, upTo: SMALL_BYTES, width: 24 },
  { over: SMALL_BYTES, upTo: PART_BYTES, width: 4 },
  { over: PART_BYTES, upTo: LIMITS.fileBytes, width: 1 },
];
/** For the mutation's text and its other inputs. */
const QUERY_ALLOWANCE = 64 * 1024;

export interface HashedFile extends SourceFile {
  sha256: string;
}

export interface UploadPlan {
  /** The `files` of `deployWebapp` or `saveWebappDraft`. */
  files: { path: string; sha256: string }[];
  /** One file for each content that the workspace lacked. */
  missing: HashedFile[];
  missingBytes: number;
}

/** The server would refuse these too, but only after every upload. */
function checkSizes(files: readonly SourceFile[]): void {
  for (const file of files) {
    const problem = fileSizeProblem(file);
    if (problem) throw new TransferError(problem.code, problem.message);
  }
  const list = JSON.stringify(files.map(({ path }) => ({ path, sha256: "" })));
  if (new TextEncoder().encode(list).length + 64 * files.length + QUERY_ALLOWANCE <= LIMITS.graphqlBodyBytes) return;
  const message = `The list of files is larger than ${formatBytes(LIMITS.graphqlBodyBytes)}. Shorten their paths, or remove some.`;
  throw new TransferError("LIMIT_EXCEEDED", message);
}

/** Hashes the files and asks which contents the workspace lacks. Uploads nothing. */
export async function planUpload(
  connection: Connection,
  workspaceSlug: string,
  files: readonly SourceFile[],
  options: TransferOptions = {},
): Promise<UploadPlan> {
  checkSizes(files);
  const meter = startPhase("hashing", files, options);
  const hashed = files.map((file) => ({ ...file, sha256: "" }));
  await inParallel(hashed, PARALLEL_HASHES, options.signal, async (file, signal) => {
    file.sha256 = await hashFile(file, { signal, onBytes: meter.addBytes });
    meter.addFile();
  });

  const byHash = new Map(hashed.map((file) => [file.sha256, file]));
  const input = { workspaceSlug, hashes: [...byHash.keys()] };
  const answer = await mutate<{ missing: string[] }>(
    connection,
    "prepareWebappDeploy",
    input,
    "missing",
    options.signal,
  );
  const missing = answer.missing.flatMap((sha256) => byHash.get(sha256) ?? []);
  return {
    files: hashed.map(({ path, sha256 }) => ({ path, sha256 })),
    missing,
    missingBytes: missing.reduce((sum, file) => sum + file.size, 0),
  };
}

/**
 * Uploads the contents that the workspace lacks, of a whole site or of a few files for a draft. Nothing is published
 * until the caller names them in a mutation. After a failure or an abort, calling it again sends only the rest.
 */
export async function uploadSite(
  connection: Connection,
  workspaceSlug: string,
  files: readonly SourceFile[],
  options: TransferOptions = {},
): Promise<UploadPlan> {
  const plan = await planUpload(connection, workspaceSlug, files, options);
  const { addBytes, addFile } = startPhase("uploading", plan.missing, options);
  const send = async (file: HashedFile, signal: AbortSignal): Promise<void> => {
    const url = `/api/workspaces/${encodeURIComponent(workspaceSlug)}/blobs/${file.sha256}`;
    const locate = async () => ({ url, hasHash: true, headers: { "content-type": "application/octet-stream" } });
    await sendFile(file, { connection, locate, signal, addBytes }).catch(blame(file.path));
    addFile();
  };
  for (const { over, upTo, width } of LANES) {
    const sized = plan.missing.filter(({ size }) => size > over && size <= upTo);
    await inParallel(sized, width, options.signal, send);
  }
  return plan;
}
