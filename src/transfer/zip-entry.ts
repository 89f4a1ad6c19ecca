import CRC32 from "crc-32";
import { Inflate } from "fflate";
import { TransferError } from "./errors.ts";
import type { Bytes, SourceFile } from "./source-file.ts";

// An entry is inflated in small steps, and only as fast as it is read. DecompressionStream cannot do that: in a
// Worker it buffers all the output of a write, whatever size the entry declared.

export const STORED = 0;
export const DEFLATED = 8;
/** PKWARE's APPNOTE, section 4.3.7. */
const LOCAL_HEADER = { signature: 0x04034b50, bytes: 30, nameLengthAt: 26, extraLengthAt: 28 };
const READ_BYTES = 1024 * 1024;
/** Deflate expands at most 1,032 times, so one step gives at most about 4 MB. */
const STEP_BYTES = 4096;

export interface PackedEntry {
  path: string;
  size: number;
  /** Of its local header. */
  offset: number;
  packedSize: number;
  method: number;
  crc?: number;
}

export function badEntry(path: string, problem: string): TransferError {
  return new TransferError("INVALID_CONTENT", `The zip's entry ${JSON.stringify(path)} ${problem}.`);
}

const damaged = ({ path }: PackedEntry): TransferError => badEntry(path, "is damaged: make or download the zip again");

async function* packedChunks(zip: SourceFile, entry: PackedEntry): AsyncGenerator<Uint8Array> {
  const { signature, bytes, nameLengthAt, extraLengthAt } = LOCAL_HEADER;
  if (entry.offset + bytes > zip.size) throw damaged(entry);
  const header = await zip.read(entry.offset, entry.offset + bytes);
  const view = new DataView(header.buffer, header.byteOffset, header.length);
  if (header.length < bytes || view.getUint32(0, true) !== signature) throw damaged(entry);
  const start = entry.offset + bytes + view.getUint16(nameLengthAt, true) + view.getUint16(extraLengthAt, true);
  const end = start + entry.packedSize;
  if (end > zip.size) throw damaged(entry);
  for (let at = start; at < end; at += READ_BYTES) yield await zip.read(at, Math.min(at + READ_BYTES, end));
}

async function* inflatedChunks(zip: SourceFile, entry: PackedEntry): AsyncGenerator<Uint8Array> {
  const output: Uint8Array[] = [];
  const inflate = new Inflate((chunk) => output.push(chunk));
  let left = entry.packedSize;
  for await (const packed of packedChunks(zip, entry)) {
    for (let at = 0; at < packed.length; at += STEP_BYTES) {
      const step = packed.subarray(at, at + STEP_BYTES);
      left -= step.length;
      try {
        inflate.push(step, left === 0);
      } catch {
        throw damaged(entry);
      }
      yield* output.splice(0);
    }
  }
}

async function* checkedChunks(zip: SourceFile, entry: PackedEntry): AsyncGenerator<Uint8Array> {
  let size = 0;
  let crc = 0;
  for await (const chunk of entry.method === STORED ? packedChunks(zip, entry) : inflatedChunks(zip, entry)) {
    size += chunk.length;
    if (size > entry.size)
      throw badEntry(entry.path, `expands past the ${entry.size} bytes it declares: make the zip again`);
    crc = CRC32.buf(chunk, crc);
    yield chunk;
  }
  if (size !== entry.size || crc >>> 0 !== entry.crc) throw damaged(entry);
}

/** Deflate has no random access, so a read carries on from the one before it, or starts over. */
export function entryFile(zip: SourceFile, entry: PackedEntry): SourceFile {
  let cursor: { chunks: AsyncGenerator<Uint8Array>; at: number; held: Uint8Array } | undefined;
  let turn: Promise<unknown> | undefined;

  const readNext = async (start: number, end: number): Promise<Bytes> => {
    const fresh = { chunks: checkedChunks(zip, entry), at: 0, held: new Uint8Array() };
    const place = cursor && cursor.at <= start ? cursor : fresh;
    cursor = undefined;
    const bytes = new Uint8Array(end - start);
    // The last byte is given only after the checks at the end of the stream.
    while (place.at < end || end === entry.size) {
      if (place.held.length === 0) {
        const next = await place.chunks.next();
        if (next.done) return bytes;
        place.held = next.value;
      }
      const taken = place.held.subarray(0, (place.at < start ? start : end) - place.at);
      if (place.at >= start) bytes.set(taken, place.at - start);
      place.at += taken.length;
      place.held = place.held.subarray(taken.length);
    }
    cursor = place;
    return bytes;
  };

  const read = (start: number, end: number): Promise<Bytes> => {
    const reading = (turn ?? Promise.resolve()).then(() => readNext(start, end));
    const settled = (): void => undefined;
    turn = reading.then(settled, settled);
    return reading;
  };
  return { path: entry.path, size: entry.size, read };
}
