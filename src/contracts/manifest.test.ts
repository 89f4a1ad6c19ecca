import * as fc from "fast-check";
import { expect, test } from "vitest";
import { decodeShard, encodeManifest, shardIndex } from "./manifest.ts";

const numbered = (count: number) =>
  Array.from({ length: count }, (_, n) => ({ path: `t/${n}.png`, sha256: "a", size: n }));

test("stored manifests still open: the hash and the bytes are fixed", () => {
  expect(["index.html", "café/😀.png", ""].map((path) => shardIndex(path, 128))).toEqual([65, 7, 89]);
  const stored = Buffer.from('{"format":1,"files":[["index.html","abc",3]]}');
  expect(decodeShard(stored)).toEqual([{ path: "index.html", sha256: "abc", size: 3 }]);
  expect(() => decodeShard(Buffer.from('{"format":2}'))).toThrow("newer Veranda");
});

test("each file is in the shard that its path names, whatever the order", async () => {
  const paths = fc.uniqueArray(fc.string({ unit: "grapheme", minLength: 1 }), { maxLength: 20 });
  await fc.assert(
    fc.property(paths, fc.constantFrom(0, 600, 1100), (names, more) => {
      const files = [...names.map((path) => ({ path, sha256: "b", size: 1 })), ...numbered(more)];
      const shards = encodeManifest(files);
      expect(encodeManifest(files.toReversed()).join()).toBe(shards.join());
      const found = shards.flatMap((shard, at) =>
        decodeShard(shard).filter((file) => shardIndex(file.path, shards.length) === at),
      );
      expect(found.map((file) => file.path).sort()).toEqual(files.map((file) => file.path).sort());
    }),
    { seed: 1, numRuns: 20 },
  );
});

test("the largest site's shards are all small", () => {
  const sizes = encodeManifest(numbered(50_000)).map((shard) => decodeShard(shard).length);
  expect(Math.max(...sizes)).toBeLessThan(512);
});
