import { createHash, randomUUID } from "node:crypto";
import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { CliError } from "./errors.ts";

/** Writes a file whole, or not at all. */
export async function saveDownload(
  body: AsyncIterable<Uint8Array>,
  file: string,
  { sha256, onBytes }: { sha256?: string; onBytes?(total: number): void } = {},
): Promise<void> {
  const partial = join(dirname(file), `.${randomUUID()}.part`);
  const hasher = createHash("sha256");
  async function* measured() {
    let total = 0;
    for await (const chunk of body) {
      if (sha256) hasher.update(chunk);
      total += chunk.length;
      onBytes?.(total);
      yield chunk;
    }
  }
  try {
    await pipeline(measured, createWriteStream(partial, { flags: "wx" }));
    if (sha256 && hasher.digest("hex") !== sha256) {
      throw new CliError("A file arrived damaged, so nothing was changed. Try again.", { kind: "unreachable" });
    }
    await rename(partial, file);
  } finally {
    await rm(partial, { force: true });
  }
}
