import { createHash } from "node:crypto";

/** The last entry's one block of text, and the two empty blocks that end a tar file. */
export const SEAL_BYTES = 1536;

/** Hashes a file as it passes, all but its seal, whose place is known only at the end. */
export class Seal {
  readonly #hash = createHash("sha256");
  #tail: Buffer = Buffer.alloc(0);

  add(chunk: Uint8Array): void {
    const kept = Math.max(0, SEAL_BYTES - chunk.length);
    const passed = Math.max(0, this.#tail.length - kept);
    this.#hash.update(this.#tail.subarray(0, passed)).update(chunk.subarray(0, -SEAL_BYTES));
    this.#tail = Buffer.concat([this.#tail.subarray(passed), chunk.subarray(-SEAL_BYTES)]);
  }

  /** `bytes` is how the file must end. */
  finish(): { checksum: string; bytes: Buffer; isIntact: boolean } {
    const checksum = this.#hash.digest("hex");
    const bytes = Buffer.alloc(SEAL_BYTES);
    bytes.write(`${checksum}\n`);
    return { checksum, bytes, isIntact: bytes.equals(this.#tail) };
  }
}
