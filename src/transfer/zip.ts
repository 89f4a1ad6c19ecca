import { type Entry, Reader, ZipReader } from "@zip.js/zip.js/lib/zip-core.js";
import { formatBytes } from "../contracts/limits.ts";
import { isLeftOut, sitePath } from "../contracts/site-files.ts";
import { TransferError } from "./errors.ts";
import type { Bytes, SourceFile } from "./source-file.ts";
import { badEntry, DEFLATED, entryFile, type PackedEntry, STORED } from "./zip-entry.ts";

/** The list of entries is read whole. This holds about 200,000. */
const DIRECTORY_BYTES = 24 * 1024 * 1024;
/** No compressor adds this much, and reading padding would cost time that the declared sizes do not show. */
const SLACK_BYTES = 16 * 1024;
const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function tooManyEntries(detail: string): TransferError {
  const message = `The zip has too many files (${detail}). Make it of the built site alone, without node_modules or .git.`;
  return new TransferError("LIMIT_EXCEEDED", message);
}

class RangeReader extends Reader<SourceFile> {
  readonly #zip: SourceFile;
  /** The source's own failure, which is no fault of the zip. */
  failure: unknown;

  constructor(zip: SourceFile) {
    super(zip);
    this.#zip = zip;
    this.size = zip.size;
  }

  override async readUint8Array(start: number, length: number): Promise<Bytes> {
    const end = Math.min(start + length, this.size);
    if (end - start > DIRECTORY_BYTES) throw tooManyEntries(`their list is over ${formatBytes(DIRECTORY_BYTES)}`);
    if (end <= start) return new Uint8Array();
    return this.#zip.read(start, end).catch((error) => {
      this.failure = error;
      throw error;
    });
  }
}

/** macOS and Linux write names in UTF-8 without saying so. Anything else is code page 437, as the format has it. */
function decodeText(bytes: Uint8Array): string | undefined {
  try {
    return utf8.decode(bytes);
  } catch {
    return undefined;
  }
}

function entryProblem(entry: Entry): string | undefined {
  if (entry.symlink) return "is a symbolic link: put the file itself in its place";
  if (entry.encrypted) return "is encrypted: make the zip without a password";
  if (entry.compressedSize > 2 * entry.uncompressedSize + SLACK_BYTES)
    return "is far larger than it declares: make the zip again";
  if (entry.compressionMethod === STORED || entry.compressionMethod === DEFLATED) return undefined;
  return "uses a compression other than deflate: make the zip with the standard method";
}

async function listFiles(zip: SourceFile, reader: RangeReader, maxEntries: number): Promise<SourceFile[]> {
  const files: PackedEntry[] = [];
  let unclaimed = zip.size;
  // Paths are judged by `prepareSite`, whose refusal names the entry.
  const entries = new ZipReader(reader).getEntriesGenerator({ decodeText, filenameValidation: "tolerant" });
  for await (const entry of entries) {
    const { filename: path, offset, compressedSize: packedSize, uncompressedSize: size } = entry;
    if (entry.directory || /[/\\]$/.test(path)) continue;
    if (files.length === maxEntries) throw tooManyEntries(`over ${maxEntries}, from ${JSON.stringify(path)} on`);
    unclaimed -= packedSize;
    if (unclaimed < 0) throw badEntry(path, "overlaps another: make the zip again");
    const problem = entryProblem(entry);
    // node_modules/.bin is full of links, and is never read.
    if (problem && !sitePath(path).split("/").some(isLeftOut)) throw badEntry(path, problem);
    files.push({ path, size, offset, packedSize, method: entry.compressionMethod, crc: entry.crc32 });
  }
  return files.sort((a, b) => a.offset - b.offset).map((entry) => entryFile(zip, entry));
}

/** The zip's files in their stored order, for `prepareSite`. Nothing is inflated until it is read, so limits are checked first. */
export async function readZip(zip: SourceFile, maxEntries = Number.POSITIVE_INFINITY): Promise<SourceFile[]> {
  const reader = new RangeReader(zip);
  try {
    return await listFiles(zip, reader, maxEntries);
  } catch (cause) {
    if (cause instanceof TransferError || cause === reader.failure) throw cause;
    const message = `${JSON.stringify(zip.path)} is not a whole zip archive. It may be cut short: make or download it again.`;
    throw new TransferError("INVALID_CONTENT", message, { cause });
  }
}
