import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { SourceFile } from "../../transfer/index.ts";
import { CliError, errorCode } from "../errors.ts";

/** Synchronous, since four trips through the thread pool cost several times more than reading a small file. */
function readIfUnchanged(source: string, size: number, start: number, end: number) {
  const descriptor = openSync(source, "r");
  try {
    if (fstatSync(descriptor).size !== size) return undefined;
    const bytes = new Uint8Array(end - start);
    return bytes.subarray(0, readSync(descriptor, bytes, { position: start }));
  } finally {
    closeSync(descriptor);
  }
}

/** The file at `source`, to be uploaded as `path`. A build tool may still be writing it. */
export function fileOnDisk({ path, source, size }: { path: string; source: string; size: number }): SourceFile {
  const read: SourceFile["read"] = async (start, end) => {
    try {
      const bytes = readIfUnchanged(source, size, start, end);
      if (bytes) return bytes;
    } catch (error) {
      throw new CliError(`"${path}" cannot be read (${errorCode(error)}). Mend or remove it, then try again.`);
    }
    throw new CliError(`"${path}" changed while it was being sent. Run the command again.`);
  };
  return { path, size, read };
}
