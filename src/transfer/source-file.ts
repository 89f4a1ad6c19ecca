import { TransferError } from "./errors.ts";

export type Bytes = Uint8Array<ArrayBuffer>;

/** A file on disk, in a zip or in memory. Make it a plain object: it is copied with `...` when its path changes. */
export interface SourceFile {
  path: string;
  size: number;
  /** The bytes from `start` up to, but not including, `end`. */
  read(start: number, end: number): Promise<Bytes>;
}

export function fileFromBlob(path: string, blob: Blob): SourceFile {
  const read = async (start: number, end: number): Promise<Bytes> => {
    try {
      return new Uint8Array(await blob.slice(start, end).arrayBuffer());
    } catch (cause) {
      const message = `${JSON.stringify(path)} cannot be read. If it was changed or moved, choose it again.`;
      throw new TransferError("INVALID_CONTENT", message, { cause });
    }
  };
  return { path, size: blob.size, read };
}

/** A build tool may still be writing the file. A change that keeps its size is caught by a hash. */
export async function readRange(file: SourceFile, start: number, length: number): Promise<Bytes> {
  const end = Math.min(start + length, file.size);
  const bytes = await file.read(start, end);
  if (bytes.length === end - start) return bytes;
  throw new TransferError("INVALID_CONTENT", `${JSON.stringify(file.path)} changed while it was read. Try again.`);
}

export async function* chunksOf(file: SourceFile, chunkBytes: number): AsyncGenerator<Bytes> {
  let at = 0;
  do {
    yield await readRange(file, at, chunkBytes);
    at += chunkBytes;
  } while (at < file.size);
}
