import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { SiteFile } from "../../contracts/manifest.ts";
import { blobKey } from "../../contracts/storage-keys.ts";
import { present, Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { requireSha256 } from "../../core/uploads.ts";
import { namesTables } from "../../transfer/declared-tables.ts";
import { hashFile, prepareSite, readZip, type SourceFile, TransferError } from "../../transfer/index.ts";
import { chunksOf } from "../../transfer/source-file.ts";
import { blobSizes, storeBlobs, writeBlobs } from "./blobs.ts";

/** How much of the zip one R2 request reads, and how much of its content is held at once. */
const HELD_BYTES = 4 * 1024 * 1024;

/** The entries are read in their order in the zip, so most reads fall in the window of the one before. */
function storedZip({ bucket }: Services, key: string, size: number): SourceFile {
  let window = { offset: 0, bytes: new Uint8Array() };
  const read: SourceFile["read"] = async (start, end) => {
    if (start < window.offset || end > window.offset + window.bytes.length) {
      const range = { offset: start, length: Math.min(Math.max(end - start, HELD_BYTES), size - start) };
      window = { offset: start, bytes: new Uint8Array(await present(await bucket.get(key, { range })).arrayBuffer()) };
    }
    return window.bytes.slice(start - window.offset, end - window.offset);
  };
  return { path: "archive", size, read };
}

export function checkArchiveLimits(files: SourceFile[]): void {
  let bytes = 0;
  for (const [index, { path, size }] of files.entries()) {
    bytes += size;
    if (index < LIMITS.archiveFiles && bytes <= LIMITS.archiveBytes) continue;
    const most = `${LIMITS.archiveFiles} files and ${formatBytes(LIMITS.archiveBytes)}`;
    const message = `The server unpacks at most ${most}, and this zip passes that at ${JSON.stringify(path)}. Publish it from the console, or with "veranda deploy".`;
    throw new Refusal("LIMIT_EXCEEDED", message);
  }
}

function streamOf(file: SourceFile): ReadableStream {
  const chunks = chunksOf(file, HELD_BYTES);
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  }).pipeThrough(new FixedLengthStream(file.size));
}

/** Read twice, since its key is its hash. */
async function storeLarge(services: Services, workspaceId: string, file: SourceFile): Promise<SiteFile> {
  const { path, size } = file;
  const sha256 = await hashFile(file);
  if (!(await blobSizes(services, workspaceId, [sha256])).has(sha256)) {
    const body = streamOf(file);
    await writeBlobs(services, workspaceId, [{ sha256, size, body }]);
  }
  return { path, sha256, size };
}

async function storeAll(services: Services, workspaceId: string, files: SourceFile[]): Promise<SiteFile[]> {
  const stored: SiteFile[] = [];
  const held: { path: string; bytes: Uint8Array }[] = [];
  let heldBytes = 0;
  const flush = async (): Promise<void> => {
    const batch = held.splice(0);
    heldBytes = 0;
    const contents = batch.map(({ bytes }) => bytes);
    const hashes = await storeBlobs(services, workspaceId, contents);
    stored.push(...batch.map(({ path, bytes }, at) => ({ path, sha256: present(hashes[at]), size: bytes.length })));
  };
  for (const file of files) {
    if (file.size > HELD_BYTES) stored.push(await storeLarge(services, workspaceId, file));
    else {
      held.push({ path: file.path, bytes: await file.read(0, file.size) });
      heldBytes += file.size;
      if (heldBytes >= HELD_BYTES) await flush();
    }
  }
  await flush();
  return stored;
}

/** Stores the files of an uploaded zip as blobs, by the same rules as the console and the CLI. */
export async function unpackArchive(
  services: Services,
  workspaceId: string,
  sha256: string,
): Promise<{ files: SiteFile[]; skipped: string[]; hidesTables: boolean }> {
  requireSha256(sha256);
  const size = (await blobSizes(services, workspaceId, [sha256])).get(sha256);
  if (size === undefined) {
    throw new Refusal("CONTENT_MISSING", "The archive was never uploaded. Upload it, then deploy again.");
  }
  try {
    const zip = storedZip(services, blobKey(workspaceId, sha256), size);
    const site = prepareSite(await readZip(zip, LIMITS.archiveEntries));
    const { files, skipped } = site;
    checkArchiveLimits(files);
    return { files: await storeAll(services, workspaceId, files), skipped, hidesTables: await namesTables(site) };
  } catch (error) {
    throw error instanceof TransferError ? new Refusal(error.code, error.message) : error;
  }
}
