import { hash, randomBytes } from "node:crypto";
import { expect, onTestFinished, test, vi } from "vitest";
import { fileFromBlob } from "./source-file.ts";

const CHUNK = 4 * 1024 * 1024;

test.each(["Node's", "a browser's"])("hashes files of any size with %s means", async (runtime) => {
  if (runtime !== "Node's") {
    const spy = vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
    onTestFinished(() => spy.mockRestore());
  }
  // A copy of its own: resetting all modules would reach the other files that share this worker.
  const { hashFile } = await import(/* @vite-ignore */ `./hashing.ts?${runtime.length}`);
  for (const size of [0, 1, CHUNK, CHUNK + 1]) {
    const content = Buffer.alloc(size, randomBytes(1021));
    expect(await hashFile(fileFromBlob("a", new Blob([content])))).toBe(hash("sha256", content));
  }
});

test("a file that has shrunk is named", async () => {
  const { hashFile } = await import("./hashing.ts");
  await expect(hashFile({ ...fileFromBlob("a.txt", new Blob(["1"])), size: 2 })).rejects.toThrow('"a.txt" changed');
});
