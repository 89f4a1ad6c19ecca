import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { Gate } from "../../orchestrator-agent/ingress/gate.ts";
import { useAppStack } from "../apps/support.ts";
import { outcomeOf, startUpstream, tokenOf } from "./proxy-support.ts";
import { openTo } from "./support.ts";

const world = useAppStack({ settings: { VERANDA_PROXY_SECONDS: 3 } });

async function setIngress({ id }, url: string | null) {
  const query = "mutation ($input: SetNodeIngressInput!) { setNodeIngress(input: $input) { errors } }";
  return (await world.admin.gql(query, { input: { id, url } })).setNodeIngress.errors;
}

async function serve(handlers) {
  const server = await startUpstream(handlers);
  onTestFinished(server.close);
  return server;
}

async function install(manifest: object) {
  const [app, workspace] = await Promise.all([world.apps.addInstalled(manifest), world.stack.createWorkspace()]);
  await openTo(world.admin, `app:${app.name}`, [workspace.slug]);
  const client = world.stack.withToken(await tokenOf(workspace.editor, workspace));
  return { ...app, call: (path: string, init?) => outcomeOf(client.fetch(`/api/apps/${app.name}${path}`, init)) };
}

test("requests go where an admin says, signed for that node, by the routes of the deployment that serves", async () => {
  const node = await world.addNode({ ingressUrl: "http://127.0.0.1:1" });
  const app = await install({ api: { routes: ["* /old"] } });
  expect(await app.call("/old")).toBe("503 APP_NOT_RUNNING");
  await node.run(app.name);
  expect(await app.call("/old")).toBe("503 INGRESS_NOT_SET");
  for (const url of ["node1.example.org", "ftp://a.example", "https://a.example/path", "https://me:pw@a.example"]) {
    expect(await setIngress(node, url)).toEqual(["INVALID_INPUT"]);
  }

  const gate = new Gate();
  gate.setKey((await node.desired()).ingressKey);
  const faults = [];
  const ingress = await serve({
    "/old"(request, response) {
      const verdict = faults.shift() ?? gate.check(request);
      if (verdict === "tunnel") response.writeHead(530).end();
      else response.setHeader("x-veranda-ingress", verdict.app === app.name ? "ok" : verdict).end();
    },
  });
  await setIngress(node, ingress.url);
  expect(await app.call("/old?q=caf%C3%A9")).toBe("200");

  const post = { method: "POST", body: "x" };
  faults.push("INGRESS_NOT_READY", "APP_NOT_HERE");
  expect(await app.call("/old", post)).toBe("200");
  faults.push("tunnel");
  expect(await app.call("/old", post)).toBe("502 INGRESS_UNREACHABLE");
  faults.push("tunnel");
  expect(await app.call("/old")).toBe("200");

  await world.apps.register({ name: app.name, version: "2", api: { routes: ["* /new"] } });
  expect([await app.call("/new"), await app.call("/old")]).toEqual(["404 ROUTE_NOT_DECLARED", "200"]);

  const other = await world.addNode({ memoryMb: 100_000 });
  await other.run((await world.apps.addInstalled()).name);
  gate.setKey((await other.desired()).ingressKey);
  expect(await app.call("/old")).toBe("502 INGRESS_REFUSED");
});

test("the deadline ends a silent app's request, but neither a slow upload nor a long response", async () => {
  let dropped: Promise<unknown>;
  const upstream = await serve({
    "/silent": (_, response) => (dropped = once(response, "close")),
    "/long": (_, response) => response.write("a", () => dropped.then(() => sleep(500)).then(() => response.end())),
  });
  const app = await install({ external: true, api: { upstream: upstream.url, routes: ["* /*"] } });
  const silent = app.call("/silent");
  await expect.poll(() => dropped !== undefined).toBe(true);
  let isOver = false;
  const long = app.call("/long").finally(() => (isOver = true));
  async function* trickle() {
    while (!isOver) yield await sleep(100, Buffer.from("a"));
  }
  const upload = app.call("/upload", { method: "PUT", body: trickle() });
  expect(await Promise.all([silent, long, upload])).toEqual(["504 APP_TIMEOUT", "200", "200"]);
});
