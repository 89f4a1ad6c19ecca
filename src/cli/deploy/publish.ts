import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import pLimit from "p-limit";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { Scope } from "../../contracts/scopes.ts";
import type { Api } from "../api.ts";
import { CliError, errorCode } from "../errors.ts";
import type { SiteFile } from "./read-site.ts";

const PARALLEL = 8;
const QUERY_ALLOWANCE = 1024;

/** `DeployWebappInput`, less its files. A setting that is left out keeps its value. */
export interface WebappSettings {
  workspaceSlug: string;
  name: string;
  description?: string;
  isPublic?: boolean;
  allowedOperations?: Scope[];
  message?: string;
}

interface HashedFile extends SiteFile {
  sha256: string;
}

interface Deployed {
  created: boolean;
  webapp: { name: string; url: string; isPublic: boolean; allowedOperations: Scope[] };
}

/** Uploads the contents that the workspace lacks, then publishes all the files as one version. */
export async function publishFolder(
  api: Api,
  site: SiteFile[],
  settings: WebappSettings,
  onProgress?: (done: number, total: number) => void,
) {
  const { workspaceSlug } = settings;
  const files = await pLimit(PARALLEL).map(site, async (file) => ({ ...file, sha256: await hashFile(file) }));
  const input = { ...settings, files: files.map(({ path, sha256 }) => ({ path, sha256 })) };
  checkListSize(input);
  const byHash = new Map(files.map((file) => [file.sha256, file]));
  const { missing } = await api.mutate<{ missing: string[] }>(
    "prepareWebappDeploy",
    { workspaceSlug, hashes: [...byHash.keys()] },
    "message missing",
  );

  const uploaded = missing.flatMap((sha256) => byHash.get(sha256) ?? []);
  await uploadAll(api, workspaceSlug, uploaded, onProgress);
  const { created, webapp } = await api.mutate<Deployed>(
    "deployWebapp",
    input,
    "message created webapp { name url isPublic allowedOperations }",
  );
  return { ...webapp, created, uploaded };
}

/** The server would refuse it too, but only after every upload. */
function checkListSize(input: object): void {
  if (Buffer.byteLength(JSON.stringify(input)) + QUERY_ALLOWANCE <= LIMITS.graphqlBodyBytes) return;
  const limit = formatBytes(LIMITS.graphqlBodyBytes);
  throw new CliError(`The list of files is larger than ${limit}. Shorten their paths, or remove some.`);
}

async function uploadAll(
  api: Api,
  workspaceSlug: string,
  files: HashedFile[],
  onProgress?: (done: number, total: number) => void,
): Promise<void> {
  const limit = pLimit(PARALLEL);
  const failure = new AbortController();
  let done = 0;
  try {
    await limit.map(files, async (file) => {
      const body = () => Readable.from(contentOf(file), { objectMode: false });
      const path = `/api/workspaces/${encodeURIComponent(workspaceSlug)}/blobs/${file.sha256}`;
      await api.put(path, file.size, { body, signal: failure.signal }).catch((error) => {
        if (!(error instanceof CliError)) throw error;
        throw new CliError(`Uploading "${file.path}" failed. ${error.message}`, { kind: error.kind });
      });
      onProgress?.(++done, files.length);
    });
  } finally {
    limit.clearQueue();
    failure.abort();
  }
}

async function hashFile(file: SiteFile): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of contentOf(file)) hash.update(chunk);
  return hash.digest("hex");
}

/** A build tool may still be writing the folder. A change that keeps the size is caught by the server's checksum. */
async function* contentOf({ path, source, size }: SiteFile): AsyncGenerator<Buffer> {
  let read = 0;
  try {
    for await (const chunk of createReadStream(source)) {
      read += chunk.length;
      if (read > size) break;
      yield chunk;
    }
  } catch (error) {
    throw new CliError(`"${path}" cannot be read (${errorCode(error)}). Mend or remove it, then deploy again.`);
  }
  if (read !== size) throw new CliError(`"${path}" changed during the deploy. Deploy again.`);
}
