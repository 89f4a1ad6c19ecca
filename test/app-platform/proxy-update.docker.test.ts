import { afterAll, beforeAll, expect, test } from "vitest";
import { beforeEngine } from "../agent/go-between.ts";
import { PATIENCE, startSite, wireIngress } from "../agent/site.ts";
import { uniqueName } from "../apps/support.ts";
import { containersWith, docker, inspect, startAgent } from "../support/docker.ts";
import { eventually, request } from "../support/index.ts";
import { proxiedImage } from "./proxy-app.ts";
import { outcomeOf, tokenOf } from "./proxy-support.ts";
import { openTo } from "./support.ts";

let site, image, workspace, client;

beforeAll(async () => {
  [site, image] = await Promise.all([startSite({ APPSERVER_DOCKER_DEFAULT_MEMORY_MB: "128" }), proxiedImage()]);
  [workspace] = await Promise.all([site.stack.createWorkspace(), site.startAgent()]);
  client = site.stack.withToken(await tokenOf(workspace.editor, workspace));
}, PATIENCE);

afterAll(() => site?.stop());

async function install(more = {}) {
  const name = uniqueName();
  const manifest = { image, database: false, api: { routes: ["POST /work"] }, ...more };
  const { id } = await site.install(name, manifest);
  await openTo(site.admin, `app:${name}`, [workspace.slug]);
  return { name, manifest, id };
}

/** Writes, which nothing may repeat: quick ones, slow ones that span a switch, and streamed ones. */
function startLoad(name: string) {
  const failures = [];
  const answered = new Set();
  let isOver = false;
  async function loop([wait, length]: number[]) {
    while (!isOver) {
      const init = { method: "POST", body: Buffer.alloc(length) };
      const response = await client.fetch(`/api/apps/${name}/work?wait=${wait}`, init);
      const text = await response.text();
      if (response.status === 200 && JSON.parse(text).length === length) answered.add(JSON.parse(text).deployment);
      else failures.push(`${response.status} ${text}`);
    }
  }
  const kinds = [
    [10, 10],
    [10, 10],
    [20, 100_000],
    [700, 10],
    [1100, 100_000],
  ];
  const loops = Promise.all(kinds.map((kind) => loop(kind).catch((error) => failures.push(String(error)))));
  return {
    reaches: (deploymentId: string) => eventually(() => answered.has(deploymentId), PATIENCE),
    async stop() {
      isOver = true;
      await loops;
      return failures;
    },
  };
}

test.concurrent.each([
  ["an app", {}],
  ["an app with a volume", { volumes: ["/data"] }],
])("updating %s under load fails no request", { timeout: PATIENCE }, async (_, more) => {
  const { name, manifest, id } = await install(more);
  const load = startLoad(name);
  await load.reaches(id);
  await site.register(name, { ...manifest, version: "2" });
  const next = await site.reaches(name, "running");
  expect(next.id).not.toBe(id);
  await load.reaches(next.id);
  await eventually(async () => (await site.containers(name)).length === 1, PATIENCE);
  expect(await load.stop()).toEqual([]);

  const unsigned = await request(`${site.agent.ingressUrl}/work`, { method: "POST" });
  expect([unsigned.status, unsigned.headers.get("x-veranda-ingress")]).toEqual([401, "INGRESS_UNSIGNED"]);
  await site.order("uninstallApp", name, "deleteVolumes: true");
  await eventually(async () => (await outcomeOf(client.fetch(`/api/apps/${name}/work`))) === "404 APP_NOT_FOUND");
});

/** Stands in for a second host: on one engine, two nodes could not both give a container the app's name. */
async function startRenamingEngine() {
  const engine = await beforeEngine();
  engine.intercept = async ({ url }, response) => {
    const [, id, action, name] = /\/containers\/([\da-f]{64})\/(json|rename\?name=(.+))$/.exec(url) ?? [];
    if (/\/containers\/app-.+\/json$/i.test(url)) return response.writeHead(404).end("{}");
    if (name) await docker("rename", id, `${name}.elsewhere`).then(() => response.writeHead(204).end());
    const container = action === "json" && (await inspect(id).catch(() => undefined));
    if (container) response.end(JSON.stringify(container).replaceAll(".elsewhere", ""));
  };
  return engine;
}

test("moving an app to another node under load fails no request", { timeout: PATIENCE }, async ({ onTestFinished }) => {
  const { name, id } = await install();
  const load = startLoad(name);
  const { createNode } = await site.admin.gql('mutation { createNode(input: { name: "b" }) { token node { id } } }');
  const elsewhere = await startRenamingEngine();
  const agent = startAgent({
    ...site.env,
    VERANDA_NODE_TOKEN: createNode.token,
    DOCKER_HOST: `tcp://${elsewhere.host}`,
  });
  onTestFinished(async () => {
    await agent.stop();
    elsewhere.close();
    await docker("rm", "--force", ...(await containersWith(`veranda.node=${createNode.node.id}`)));
  });
  await Promise.all([wireIngress(site.admin, createNode.node.id, agent), load.reaches(id)]);
  await site.admin.gql(`mutation { drainNode(input: { id: "${site.nodeId}" }) { success } }`);
  await site.hasNoContainer(name);
  await load.reaches((await site.deployment(name)).id);
  expect(await load.stop()).toEqual([]);
});
