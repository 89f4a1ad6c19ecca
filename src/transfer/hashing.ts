import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { type Bytes, chunksOf, type SourceFile } from "./source-file.ts";

const CHUNK_BYTES = 4 * 1024 * 1024;
const BUSY_MS = 50;

interface Hasher {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

type Runtime = { process?: { getBuiltinModule?(id: string): { createHash(name: string): Hasher } | undefined } };

/** Several times faster than JavaScript. Not imported, or no browser bundle could be built. */
const native = (globalThis as Runtime).process?.getBuiltinModule?.("node:crypto");

let lastBreak = 0;

/** In Node, reading and hashing need never wait, and would hold up Ctrl-C and the progress bar until the end. */
async function takeBreak(): Promise<void> {
  if (!native || Date.now() - lastBreak < BUSY_MS) return;
  await new Promise((resolve) => setTimeout(resolve, 0));
  lastBreak = Date.now();
}

export async function hashBytes(bytes: Bytes): Promise<string> {
  await takeBreak();
  if (native) {
    const hasher = native.createHash("sha256");
    hasher.update(bytes);
    return bytesToHex(hasher.digest());
  }
  return bytesToHex(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)));
}

/** The file's SHA-256 in hex. Web Crypto takes only whole buffers, so a large file goes through a streaming hasher. */
export async function hashFile(
  file: SourceFile,
  { signal, onBytes }: { signal?: AbortSignal; onBytes?(count: number): void } = {},
): Promise<string> {
  let hasher: Hasher | undefined;
  for await (const chunk of chunksOf(file, CHUNK_BYTES)) {
    signal?.throwIfAborted();
    onBytes?.(chunk.length);
    if (chunk.length === file.size) return hashBytes(chunk);
    await takeBreak();
    hasher ??= native?.createHash("sha256") ?? sha256.create();
    hasher.update(chunk);
  }
  return bytesToHex((hasher ?? sha256.create()).digest());
}
