import { type FileHandle, open } from "node:fs/promises";
import * as v from "valibot";
import { CliError, errorCode, errorMessage, usageError } from "../../errors.ts";
import { countLines } from "../streams.ts";
import {
  appFolder,
  CHECKSUM,
  DefinitionsSchema,
  definitionsPath,
  FORMAT,
  MANIFEST,
  type Manifest,
  ManifestSchema,
  PLATFORM,
  SUMMARY,
  type Summary,
  SummarySchema,
} from "./format.ts";
import { ArchiveReader, chunksOf } from "./reader.ts";
import { Seal } from "./seal.ts";

/** An archive of which every byte has been checked. */
export interface Archive extends AsyncDisposable {
  path: string;
  checksum: string;
  manifest: Manifest;
  summary: Summary;
  read(): ArchiveReader;
  /** Throws if the file was written to since it was checked. */
  requireUnchanged(): Promise<void>;
}

export async function openArchive(path: string, signal: AbortSignal): Promise<Archive> {
  await using opened = new AsyncDisposableStack();
  const file = opened.use(await openFile(path));
  const before = await file.stat();
  if (!before.isFile()) throw usageError(`${path} is not a file. Give the archive that "veranda backup" wrote.`);
  await requireOurs(path, file);
  const read = () => new ArchiveReader(chunksOf(file, signal));

  // First, so that a later format may change all but its first entry.
  await using first = read();
  const { format, release } = await first.json(MANIFEST, AnyManifest).catch(() => ({ format: FORMAT, release: "" }));
  if (format > FORMAT) {
    throw new CliError(`${path} has format ${format}, from Veranda ${release}. Restore it with that release or later.`);
  }

  const damaged = (reason: string) =>
    new CliError(`${path} is damaged: ${reason}. Use another copy or another backup.`);
  const seal = new Seal();
  for await (const chunk of chunksOf(file, signal)) seal.add(chunk);
  const { checksum, isIntact } = seal.finish();
  if (!isIntact) throw damaged("its bytes do not match its checksum, so it was cut short or changed");
  await using reader = read();
  const contents = await walk(reader).catch((error) => {
    signal.throwIfAborted();
    throw damaged(errorMessage(error));
  });

  const kept = opened.move();
  return {
    path,
    checksum,
    ...contents,
    read,
    async requireUnchanged() {
      const { size, mtimeMs } = await file.stat();
      if (size !== before.size || mtimeMs !== before.mtimeMs) throw damaged("it changed while it was being read");
    },
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}

const AnyManifest = v.object({ format: v.number(), release: v.string() });

function openFile(path: string): Promise<FileHandle> {
  return open(path).catch((error) => {
    throw errorCode(error) === "ENOENT" ? usageError(`There is no file ${path}. Check the path.`) : error;
  });
}

const COMPRESSORS = { gzip: "1f8b", zip: "504b", zstd: "28b52ffd", xz: "fd377a58", bzip2: "425a68" };

async function requireOurs(path: string, file: FileHandle): Promise<void> {
  const { buffer: start } = await file.read(Buffer.alloc(MANIFEST.length), 0, MANIFEST.length, 0);
  if (start.toString() === MANIFEST) return;
  const [compressor] = Object.entries(COMPRESSORS).find(([, magic]) => start.toString("hex").startsWith(magic)) ?? [];
  if (compressor) throw usageError(`${path} is compressed with ${compressor}. Unpack it to the .tar file first.`);
  throw usageError(`${path} is not a Veranda backup. Give the file that "veranda backup" wrote, as it wrote it.`);
}

/** Reads all that a restore will, and does nothing with it. */
async function walk(reader: ArchiveReader): Promise<{ manifest: Manifest; summary: Summary }> {
  const manifest = await reader.json(MANIFEST, ManifestSchema);
  const found: Summary = { rows: 0, objects: 0, objectBytes: 0 };
  for (const folder of [PLATFORM, ...manifest.apps.map(({ name }) => appFolder(name))]) {
    const { tables } = await reader.json(definitionsPath(folder), DefinitionsSchema);
    for (const { name } of tables) for await (const piece of reader.rows(folder, name)) found.rows += countLines(piece);
  }
  for await (const { size, body } of reader.objects()) {
    await body.cancel();
    found.objects++;
    found.objectBytes += size;
  }
  const summary = await reader.json(SUMMARY, SummarySchema);
  if (JSON.stringify(summary) !== JSON.stringify(found)) throw new Error(`it does not hold what ${SUMMARY} says`);
  await (await reader.take(CHECKSUM)).body.cancel();
  return { manifest, summary };
}
