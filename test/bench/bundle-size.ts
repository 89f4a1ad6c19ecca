import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildBundles } from "../../src/cli/local/bundles.ts";

export async function bundleSize() {
  const assets = await mkdtemp(join(tmpdir(), "veranda-assets-"));
  const { edge } = await buildBundles(assets).finally(() => rm(assets, { recursive: true }));
  const bytes = edge.modules.reduce((sum, { contents }) => sum + gzipSync(contents).length, 0);
  return [{ work: "Edge bundle in KiB, gzipped", atMost: 60, value: bytes / 1024 }];
}
