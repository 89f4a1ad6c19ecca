import { open } from "node:fs/promises";
import { createTarPacker } from "modern-tar";
import { inPieces } from "../streams.ts";
import { CHECKSUM } from "./format.ts";
import { SEAL_BYTES, Seal } from "./seal.ts";

/** A small object is three small chunks, which would each be a system call. */
const WRITE_BYTES = 1024 * 1024;

type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export interface ArchiveWriter {
  add(name: string, size: number, chunks: Chunks, pax?: Record<string, string>): Promise<void>;
  addJson(name: string, value: unknown): Promise<void>;
}

/** Writes a new file that only its owner can read, with the entries that `fill` adds one after the other. */
export async function writeArchive(
  path: string,
  fill: (writer: ArchiveWriter) => Promise<void>,
): Promise<{ checksum: string; bytes: number }> {
  await using file = await open(path, "wx", 0o600);
  const { readable, controller } = createTarPacker();
  const seal = new Seal();
  let bytes = 0;
  const writing = (async () => {
    for await (const piece of inPieces(readable, WRITE_BYTES)) {
      seal.add(piece);
      bytes += piece.length;
      await file.writeFile(piece);
    }
  })();
  // A full disk stops the packer, and is reported below.
  writing.catch(() => {});

  const mtime = new Date();
  const add: ArchiveWriter["add"] = async (name, size, chunks, pax) => {
    const body = controller.add({ name, size, mtime, mode: 0o600, type: "file", ...(pax && { pax }) }).getWriter();
    for await (const chunk of chunks) await body.write(chunk);
    await body.close();
  };
  const addJson: ArchiveWriter["addJson"] = (name, value) => {
    const text = Buffer.from(`${JSON.stringify(value, null, 1)}\n`);
    return add(name, text.length, [text]);
  };
  try {
    await fill({ add, addJson });
    await add(CHECKSUM, 65, [Buffer.alloc(65)]);
    controller.finalize();
  } catch (error) {
    controller.error(error);
    await writing;
    throw error;
  }
  await writing;
  const { checksum, bytes: ending } = seal.finish();
  await file.write(ending, 0, SEAL_BYTES, bytes - SEAL_BYTES);
  await file.sync();
  return { checksum, bytes };
}
