import { hash } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { mutate } from "../files/support.ts";
import { createWorkspace, publish, request, roundTrips } from "../support/index.ts";

let ws;
beforeAll(async () => {
  ws = await createWorkspace();
});

const assetOf = (version: number) => `assets/app-${hash("sha256", String(version)).slice(0, 8)}.js`;
const siteOf = (version: number) => ({
  "index.html": `page ${version}`,
  [assetOf(version)]: `script ${version}`,
  [`page-${version}.html`]: "a page",
  [`plain-${version}.js`]: "a script",
});

/** Replaces the files of one version with those of the next. */
function deploy(id: string, version: number, more = {}) {
  const files = Object.entries(siteOf(version)).map(([path, content]) => ({ path, content }));
  const filesToDelete = Object.keys(siteOf(version - 1)).filter((path) => path !== "index.html");
  return mutate(ws.editor, "updateWebapp", { id, files, filesToDelete, ...more });
}

async function read(url: string) {
  const response = await request(url);
  const text = await response.text();
  return response.ok ? text.replace(/^<script>.*<\/script>/, "") : response.status;
}

test("a new version's asset is there at once, and an earlier one's stays while its other files go", async () => {
  const { id, url } = await publish(ws, siteOf(1), { isPublic: true });
  expect(await read(url)).toBe("page 1");
  await deploy(id, 2);
  // The edge still remembers the first version, as another isolate would.
  expect(await read(url + assetOf(2))).toBe("script 2");
  expect(await read(url + assetOf(1))).toBe("script 1");
  expect([await read(`${url}page-1.html`), await read(`${url}plain-1.js`)]).toEqual([404, 404]);
});

test("a stranger gets no asset of a version that was published as the site went private", async () => {
  const { id, url } = await publish(ws, siteOf(1), { isPublic: true });
  await read(url);
  await deploy(id, 2, { isPublic: false });
  expect([401, 404]).toContain(await read(url + assetOf(2)));
});

test("misses share their questions to the database", async () => {
  const { url } = await publish(ws, siteOf(1), { isPublic: true });
  await read(url);
  const [before, startedAt] = [roundTrips(), Date.now()];
  const answers = await Promise.all(Array.from({ length: 100 }, (_, index) => read(url + assetOf(index + 2))));
  expect(new Set(answers)).toEqual(new Set([404]));
  // Five a second, and room for the queue's consumer, which is still handling the events of these tests.
  expect(roundTrips() - before).toBeLessThan(25 + (Date.now() - startedAt) / 200);
});

test("while deploys and rollbacks alternate under load, each page that is served finds its own script", async () => {
  const { id, url, slug } = await publish(ws, siteOf(1), { isPublic: true });
  await publish(ws, siteOf(1), { name: "Taken" });
  const published = async () =>
    (await ws.editor.gql(`{ webapp(workspaceSlug: "${ws.slug}", slug: "${slug}") { version { id } } }`)).webapp.version
      .id;
  const seen = new Set<number>();
  const faults = [];
  let isDeploying = true;
  async function view() {
    for (let visits = 0; isDeploying && visits < 20_000; visits++) {
      const page = await read(url);
      const version = Number(/^page (\d+)$/.exec(String(page))?.[1]);
      const script = await read(url + assetOf(version));
      if (script !== `script ${version}`) faults.push({ page, script });
      seen.add(version);
    }
  }
  const viewers = Array.from({ length: 4 }, view);
  try {
    for (let version = 2; version <= 4; version++) {
      const before = await published();
      expect(await deploy(id, version)).toMatchObject({ success: true });
      const after = await published();
      // Its files are stored before its new name turns out to be taken.
      const unfinished = await deploy(id, 99, { name: "Taken" });
      expect(unfinished.errors).toEqual(["ALREADY_EXISTS"]);
      for (const publishedVersionId of [before, after])
        await mutate(ws.editor, "updateWebapp", { id, publishedVersionId });
      // A miss makes the edge look again, so the viewers meet each version without a wait.
      expect(await read(url + assetOf(99))).toBe(404);
      await expect.poll(() => seen.has(version)).toBe(true);
    }
  } finally {
    isDeploying = false;
    await Promise.all(viewers);
  }
  expect(faults).toEqual([]);
  expect([...seen].sort()).toEqual([1, 2, 3, 4]);
});
