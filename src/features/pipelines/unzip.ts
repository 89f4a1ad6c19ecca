import { crc32 } from "node:zlib";
import { Inflate, strFromU8, unzipSync } from "fflate";
import { Refusal } from "../../core/errors.ts";
import { asText } from "../../core/source-files.ts";

// Reads a zip that someone else made. fflate's own extraction verifies no checksum, and cuts short without a word
// an entry that outgrows its declared size. So it only finds each entry's packed bytes, which are inflated here.
// Offsets are those of PKWARE's APPNOTE, sections 4.3.12 to 4.3.16.

export interface ZipEntry {
  path: string;
  /** As declared. `read` never gives more. */
  size: number;
  read(): Uint8Array;
}

interface Packing {
  method: number;
  checksum: number;
  isEncrypted: boolean;
}

const STORED = 0;
const DEFLATED = 8;
const END_OF_DIRECTORY = 0x06054b50;
const ZIP64_LOCATOR = 0x07064b50;
const DIRECTORY_RECORD = 0x02014b50;
/** Deflate expands at most 1,032 times, so one step adds at most about 4 MB. */
const STEP_BYTES = 4096;

const badEntry = (path: string, problem: string): Refusal =>
  new Refusal("INVALID_VERSION_FILES", `The zip's entry ${JSON.stringify(path)} ${problem}.`);

function directoryStart(view: DataView): number {
  let end = view.byteLength - 22;
  while (view.getUint32(end, true) !== END_OF_DIRECTORY) end--;
  if (end < 20 || view.getUint32(end - 20, true) !== ZIP64_LOCATOR) return view.getUint32(end + 16, true);
  return view.getUint32(view.getUint32(end - 12, true) + 48, true);
}

/** Marks every entry as stored, so that fflate hands its bytes over as they are, and tells how each was packed. */
function takePackings(view: DataView): Packing[] {
  const short = (at: number): number => view.getUint16(at, true);
  const packings: Packing[] = [];
  let at = directoryStart(view);
  while (view.getUint32(at, true) === DIRECTORY_RECORD) {
    const isEncrypted = (short(at + 8) & 1) === 1;
    packings.push({ method: short(at + 10), checksum: view.getUint32(at + 16, true), isEncrypted });
    view.setUint16(at + 10, STORED);
    at += 46 + short(at + 28) + short(at + 30) + short(at + 32);
  }
  return packings;
}

/** Undefined as soon as the data turns out broken, or longer than `size`. */
function inflate(packed: Uint8Array, size: number): Uint8Array | undefined {
  const bytes = new Uint8Array(size);
  let filled = 0;
  const stream = new Inflate((chunk) => {
    bytes.set(chunk, filled);
    filled += chunk.length;
  });
  try {
    for (let at = 0; at < packed.length; at += STEP_BYTES) {
      stream.push(packed.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= packed.length);
    }
    return bytes.subarray(0, filled);
  } catch {
    return undefined;
  }
}

function unpack(path: string, size: number, packed: Uint8Array, packing: Packing): Uint8Array {
  if (packing.isEncrypted) throw badEntry(path, "is encrypted: make the zip without a password");
  if (packing.method !== STORED && packing.method !== DEFLATED) {
    throw badEntry(path, "uses a compression other than deflate: make the zip with the standard method");
  }
  const bytes = packing.method === STORED ? packed : inflate(packed, size);
  if (bytes?.length === size && crc32(bytes) === packing.checksum) return bytes;
  throw badEntry(path, "does not match its declared size and checksum: make the zip again");
}

function list(zip: Uint8Array): ZipEntry[] {
  const packings = takePackings(new DataView(zip.buffer, zip.byteOffset, zip.length)).values();
  const entries: ZipEntry[] = [];
  let unclaimed = zip.length;
  const packed = unzipSync(zip, {
    // macOS writes names in UTF-8 without saying so.
    filenameDecoder: (name) => asText(name) ?? strFromU8(name, true),
    filter({ name: path, size: packedSize, originalSize: size, attrs }) {
      const packing = packings.next().value;
      unclaimed -= packedSize;
      if (!packing || unclaimed < 0) throw badEntry(path, "overlaps another: make the zip again");
      if (/[/\\]$/.test(path)) return false;
      const read = (): Uint8Array => {
        if (attrs >>> 28 === 0o12) throw badEntry(path, "is a symbolic link: put the file itself in its place");
        return unpack(path, size, packed[path] ?? new Uint8Array(), packing);
      };
      entries.push({ path, size, read });
      return true;
    },
  });
  return entries;
}

/** The zip's files. Nothing is inflated until it is read, so limits can be checked first. */
export function zipEntries(zip: Uint8Array): ZipEntry[] {
  try {
    return list(new Uint8Array(zip));
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal("INVALID_VERSION_FILES", "zipfile is not a whole zip archive. Send a .zip file, as base64.");
  }
}
