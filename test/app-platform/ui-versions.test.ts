import { expect, test } from "vitest";
import { useAppStack } from "../apps/support.ts";
import { appWithUi, publishUi } from "./ui-support.ts";

const world = useAppStack({ isListening: true });
const filesOf = (n: number) => ({
  "remoteEntry.js": `// ${n}`,
  [`chunk-0000000${n}.js`]: `chunk ${n}`,
  "logo.svg": "<svg/>",
});

async function visitor(app) {
  const member = await app.visit(app.workspace.viewer);
  return async (path: string) => {
    // As the console does, it opens the loader first, which is never served from memory.
    await (await member.fetch(app.routeBase, { headers: { "sec-fetch-mode": "navigate" } })).text();
    const response = await member.fetch(path);
    const text = await response.text();
    return response.ok ? text : response.status;
  };
}

async function clearAfterADay() {
  const { sql, runScheduled } = world.stack;
  for (const table of ["app_blobs", "app_bundles"])
    await sql(`update ${table} set used_at = now() - interval '26 hours'`);
  await runScheduled();
}

test("the interface follows the container that serves, also after many failed updates and a rollback", async () => {
  const node = await world.addNode();
  const app = await appWithUi(filesOf(1), { external: false, image: "notes:1" }, world.stack);
  await node.run(app.name);
  const read = await visitor(app);
  await app.release(filesOf(2));
  expect(await read("/remoteEntry.js")).toBe("// 1");
  await node.run(app.name, "b", (await world.apps.deployment(app.name)).id);
  expect([await read("/remoteEntry.js"), await read("/chunk-00000001.js")]).toEqual(["// 2", "chunk 1"]);

  for (const n of [3, 4, 5, 6, 7]) await app.release(filesOf(n));
  await clearAfterADay();
  const bundles = () => world.stack.sql("select from app_bundles where app_name = $1", [app.name]);
  await expect.poll(bundles).toHaveLength(6);
  expect([await read("/remoteEntry.js"), await read("/chunk-00000002.js")]).toEqual(["// 2", "chunk 2"]);

  for (const entry of ["// 2", "// 1"]) {
    const { app: rolledBack } = await world.apps.rollback(app.name);
    await node.run(app.name, "b", rolledBack.deployment.id);
    expect(await read("/remoteEntry.js")).toBe(entry);
  }
});

test("open tabs keep the hashed assets of three earlier bundles, and the rest is cleared after a day", async () => {
  const app = await appWithUi(filesOf(1), {}, world.stack);
  const read = await visitor(app);
  for (const n of [2, 3, 4, 5]) await app.release(filesOf(n));
  await publishUi(app, filesOf(6));
  const chunks = () => Promise.all([1, 2, 5, 6].map((n) => read(`/chunk-0000000${n}.js`)));
  expect(await chunks()).toEqual([404, "chunk 2", "chunk 5", 404]);

  const bucket = await world.stack.miniflare.getR2Bucket("BUCKET", "veranda-api");
  const stored = async () => [
    (await bucket.list({ prefix: `apps/${app.name}/` })).objects.length,
    (await world.stack.sql("select from app_blobs where app_name = $1", [app.name])).length,
  ];
  // Each bundle has an entry, a chunk and a shard of its own, and all share the logo.
  await world.stack.runScheduled();
  expect(await stored()).toEqual([19, 19]);
  await clearAfterADay();
  await expect.poll(stored).toEqual([13, 13]);
  expect([await read("/logo.svg"), ...(await chunks())]).toEqual(["<svg/>", 404, "chunk 2", "chunk 5", 404]);
  expect((await publishUi(app, filesOf(1))).sent).toEqual(["remoteEntry.js", "chunk-00000001.js"]);
});
