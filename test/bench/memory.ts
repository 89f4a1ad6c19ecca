import { createHash, randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { availablePort } from "../../src/cli/local/ports.ts";
import { blobKey } from "../../src/contracts/storage-keys.ts";
import { startOwnStack } from "../support/index.ts";
import { deploy, sha256, upload } from "../webapps/operations.ts";
import { directWorker } from "./baseline.ts";
import { heapBytes, MB, runtimeBytes } from "./gauges.ts";

/** Writes straight into the bucket, since one upload through the API holds 100 MB. */
const LOADER = `export default {
  fetch: async ({ url, body }, env) => Response.json(await env.BUCKET.put(new URL(url).pathname.slice(1), body)),
};`;

async function publishHashes({ slug, editor }, name: string, hashes: [string, string][]) {
  await upload(editor, slug, "home");
  const files = [["index.html", sha256("home")], ...hashes].map(([path, hash]) => ({ path, sha256: hash }));
  const result = await deploy(editor, { workspaceSlug: slug, name, files, isPublic: true });
  if (!result.success) throw new Error(result.message);
  return result.webapp.url;
}

async function downloads(stack, workspace) {
  const loader = await stack.miniflare.unsafeGetDirectURL("loader");
  const hashes = [];
  for (const size of [50 * MB, 500 * MB]) {
    const bytes = Buffer.alloc(size, randomBytes(1021));
    const hash = sha256(bytes);
    await stack.request(new URL(blobKey(workspace.id, hash), loader), { method: "PUT", body: bytes });
    await stack.sql("insert into blobs (workspace_id, sha256, size) values ($1, $2, $3)", [workspace.id, hash, size]);
    hashes.push([`${size}.bin`, hash]);
  }
  const url = await publishHashes(workspace, "Downloads", hashes);
  await stack.reload();

  const peaks = [];
  for (const [path, hash] of hashes) {
    let peak = 0;
    const sampling = setInterval(() => (peak = Math.max(peak, runtimeBytes())), 100);
    const { body } = await stack.request(url + path);
    // A reader that stalls shows whether anything on the way reads ahead.
    await sleep(2000);
    const received = createHash("sha256");
    for await (const chunk of body) received.update(chunk);
    clearInterval(sampling);
    if (received.digest("hex") !== hash) throw new Error(`${path} arrived damaged.`);
    peaks.push(peak);
  }
  const detail = `${Math.round(peaks[1] / MB)} / ${Math.round(peaks[0] / MB)} MB`;
  return {
    work: "Peak memory of workerd, 500 MB download ÷ 50 MB download",
    atMost: 1.2,
    value: peaks[1] / peaks[0],
    detail,
  };
}

async function cacheSize(stack, workspace, inspectorPort: number) {
  const large = randomBytes(400_000);
  await upload(workspace.editor, workspace.slug, large);
  const urls = [];
  for (const site of [1, 2, 3]) {
    const paths = Array.from({ length: 49_999 }, (_, n) => `tiles/${site}/${n}.png`);
    const hashes = paths.map((path, n) => [path, n < 200 ? sha256(large) : sha256("home")]);
    const url = await publishHashes(workspace, `Tiles ${site}`, hashes);
    urls.push(...paths.slice(0, 1000).map((path) => url + path));
  }
  await (await stack.request(urls[999])).arrayBuffer();
  const before = await heapBytes(inspectorPort, "veranda-edge");
  for (const url of urls.toReversed()) await (await stack.request(url)).arrayBuffer();
  const value = ((await heapBytes(inspectorPort, "veranda-edge")) - before) / MB;
  return { work: "Growth of the edge's heap in MB, after 240 MB of files from 150,000", atMost: 32, value };
}

export async function memory() {
  await using cleanUp = new AsyncDisposableStack();
  const inspectorPort = await availablePort();
  const stack = await startOwnStack({
    inspectorPort,
    extraWorkers: ({ edge }) => [{ ...directWorker("loader", LOADER, edge), r2Buckets: edge.r2Buckets }],
  });
  cleanUp.defer(stack.stop);
  const workspace = await stack.createWorkspace();
  return [await downloads(stack, workspace), await cacheSize(stack, workspace, inspectorPort)];
}
