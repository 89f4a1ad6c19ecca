import { execFile } from "node:child_process";
import { once } from "node:events";
import { get } from "node:http";
import { promisify } from "node:util";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { mutate } from "../files/support.ts";
import { busyboxImage, containersWith, docker, imageName, inspect, nodeImage, push } from "../support/docker.ts";
import { eventually } from "../support/index.ts";
import { AGENT_SETTINGS, behavesAsARunner, STACK_SETTINGS } from "./behaviour.ts";
import { onDocker, pythonImage } from "./images.ts";
import { script, startRun, startWorld, WAIT_MS } from "./support.ts";

const NETWORK = `runs-test-${process.pid}`;

let world;
let env;
beforeAll(async () => {
  const [node, python] = await Promise.all([
    nodeImage({ name: "run-node:24", changes: ['ENTRYPOINT ["false"]', 'CMD ["unwanted"]'] }),
    pythonImage({ name: imageName("run-python:3") }),
  ]);
  await push(python);
  env = { ...AGENT_SETTINGS, ...onDocker(node), VERANDA_RUN_PYTHON_IMAGE: python };
  env.APPSERVER_DOCKER_NETWORK_NAME = NETWORK;
  await docker("network", "create", NETWORK);
  world = await startWorld(env, STACK_SETTINGS);
  return async () => {
    await world.stop();
    const left = await docker("ps", "-aq", "--filter", `network=${NETWORK}-runs`);
    if (left) await docker("rm", "-f", ...left.split("\n"));
    await docker("network", "rm", NETWORK, `${NETWORK}-runs`);
  };
});

const containerOf = async ({ id }) => (await containersWith(`veranda.run=${id}`))[0];
const release = async (run) => docker("kill", "--signal", "USR2", await containerOf(run));
const isGone = async (run) => !(await containerOf(run));
const addressOf = async (name) => Object.values((await inspect(name)).NetworkSettings.Networks)[0].IPAddress;

async function runIn(dockerImage: string, files) {
  const workspace = await world.stack.createWorkspace();
  const updated = await mutate(workspace.admin, "updateWorkspace", { slug: workspace.slug, dockerImage });
  expect(updated.success).toBe(true);
  return { workspace, run: await startRun(workspace, files) };
}

behavesAsARunner(() => world, { release, isGone });

describe.concurrent("a run's container", () => {
  test("is confined, and reaches neither an app nor another run", async ({ onTestFinished }) => {
    const app = await docker("run", "-d", "--network", NETWORK, await busyboxImage(), "httpd", "-f", "-p", "8080");
    onTestFinished(() => docker("rm", "-f", app));
    const serve = '(await import("node:http")).createServer((_, reply) => reply.end()).listen(8080).unref();';
    const other = await world.start(script(`${serve} await hold({ uid: process.getuid() });`));
    expect((await other.held()).uid).toBe(65534);
    const { HostConfig, Mounts } = await inspect(await containerOf(other));
    expect(HostConfig).toMatchObject({ CapDrop: ["ALL"], SecurityOpt: ["no-new-privileges"], Memory: 200 * 2 ** 20 });
    expect(Mounts).toEqual([]);

    const urls = [await addressOf(app), await addressOf(await containerOf(other))].map((ip) => `http://${ip}:8080`);
    for (const url of urls) await eventually(() => fetch(url));
    const probe = await world.start(
      script(`
        const urls = [...${JSON.stringify(urls)}, process.env.HEXA_SERVER_URL + "/health"];
        const reach = (url, ms) => fetch(url, { signal: AbortSignal.timeout(ms) }).then(() => true, () => false);
        const platform = await reach(urls.pop(), 30000);
        console.log(platform, ...(await Promise.all(urls.map((url) => reach(url, 2000)))));
        process.exit();`),
    );
    expect((await probe.ended()).logs).toBe("true false false\n");
    await release(other);
  });

  test("that runs out of memory fails with that cause", async () => {
    const ended = await (await world.start({ "pipeline.py": "data = b'x' * 2**30" })).ended();
    expect(ended).toMatchObject({ status: "failed", said: expect.stringMatching(/out of memory.*RUN_MEMORY_MB/) });
  });

  test("whose image is missing fails with the registry's words", async () => {
    const name = imageName("absent:1");
    const ended = await (await runIn(name, script(""))).run.ended();
    expect(ended).toMatchObject({ status: "failed", logs: null });
    expect(ended.said).toMatch(new RegExp(`Cannot pull ${name}: .*manifest unknown`));
  });

  test("whose image lacks the interpreter says so", async () => {
    const ended = await (await runIn(await busyboxImage({ name: "no-node:1" }), script(""))).run.ended();
    expect(ended).toMatchObject({ status: "failed", said: expect.stringContaining("needs node on its PATH") });
  });

  test("has its image's user, and the newest content of a `latest` tag", async () => {
    const name = imageName();
    const publish = async (word) => {
      const files = { "bin/python3": `#!/bin/sh\ntouch made && echo ${word} $(id -u) "$@"` };
      await push(await busyboxImage({ name, files, changes: ["USER 1234"] }));
    };
    await publish("old");
    const { workspace, run } = await runIn(name, { "pipeline.py": "" });
    expect((await run.ended()).logs).toBe("old 1234 pipeline.py\n");
    await docker("tag", name, "kept:old");
    await publish("new");
    await docker("tag", "kept:old", name);
    expect((await (await startRun(workspace, { "pipeline.py": "" })).ended()).logs).toBe("new 1234 pipeline.py\n");
  });

  test("that is removed by hand is not made again", async () => {
    const run = await world.start(script("await hold();"));
    await run.held();
    await docker("rm", "-f", await containerOf(run));
    const ended = await run.ended();
    expect([ended.status, ended.said.match(/holding/g).length]).toEqual(["failed", 1]);
  });
});

test("runs outlive an agent that is killed, whether they end before or after the next starts", async () => {
  const code = 'console.log("began"); await hold(); await say("went on");';
  const runs = await Promise.all([world.start(script(code)), world.start(script(code))]);
  await Promise.all(runs.map((run) => run.held()));
  world.agent.signal("SIGSTOP");
  try {
    await release(runs[0]);
    await docker("wait", await containerOf(runs[0]));
  } finally {
    world.agent.signal("SIGKILL");
  }
  await runs[0].ended();
  await release(runs[1]);
  for (const run of runs) {
    expect(await run.ended()).toMatchObject({
      status: "success",
      logs: "began\n",
      said: expect.stringMatching(/went on/),
    });
    await eventually(() => isGone(run), WAIT_MS);
  }
});

test("a run whose agent is killed as it creates the container starts once", async () => {
  const filters = ["--filter", "event=create", "--filter", "label=veranda.kind=run"];
  const since = String(Date.now() / 1000);
  const events = execFile("docker", ["--host", process.env.DOCKER_HOST, "events", "--since", since, ...filters]);
  onTestFinished(() => void events.kill());
  events.stdout.once("data", () => world.agent.signal("SIGKILL"));
  const run = await world.start(script('await say("began");'));
  expect(await run.ended()).toMatchObject({ status: "success", said: "began" });
  expect(world.agent.warnings).toHaveLength(2);
});

test("a second stack on the engine leaves this one's run alone, and neither listens on every interface", async () => {
  const run = await world.start(script("await hold({ url: process.env.HEXA_SERVER_URL });"));
  const { url } = await run.held();
  const second = await startWorld(env);
  onTestFinished(second.stop);
  expect((await (await second.start(script('await say("hello");'))).ended()).status).toBe("success");

  const gateway = async (name) => (await inspect(name)).IPAM.Config[0].Gateway;
  const { port } = world.stack;
  const { stdout } = await promisify(execFile)("ss", ["-Hltn", `sport = :${port}`]);
  const expected = ["127.0.0.1", await gateway(NETWORK), await gateway(`${NETWORK}-runs`)];
  expect(stdout.match(/\S+(?=:\d+ )/g).sort()).toEqual(expected.sort());
  const outsider = get(`${url}/health`, { localAddress: "127.0.0.1" });
  await expect(once(outsider, "response"), "from outside the network").rejects.toMatchObject({ code: "ECONNRESET" });

  await release(run);
  expect((await run.ended()).status).toBe("success");
});

test("an app's container reaches the local stack at the address that it is given", async () => {
  const changes = ['CMD ["httpd", "-f", "-p", "3000", "-h", "/site"]'];
  const image = await push(await busyboxImage({ files: { "site/health": "ok" }, changes }));
  const admin = await world.stack.admin();
  const manifest = { name: "caller", version: "1", image };
  await admin.gql("mutation ($manifest: JSON!) { registerApp(manifest: $manifest) { success } }", { manifest });
  await admin.gql('mutation { installApp(name: "caller") { success } }');
  const state = async () => (await admin.gql('{ app(name: "caller") { deployment { state } } }')).app.deployment.state;
  await eventually(async () => (await state()) === "running", WAIT_MS);
  onTestFinished(async () => {
    await admin.gql('mutation { uninstallApp(name: "caller") { success } }');
    await eventually(async () => (await state()) === "stopped", WAIT_MS);
  });

  const { hostname, port } = new URL(await docker("exec", "app-caller", "sh", "-c", "echo $APPSERVER_HTTP_URL"));
  const ask = `{ printf 'GET /health HTTP/1.1\\r\\nHost: ${hostname}\\r\\nConnection: close\\r\\n\\r\\n'; sleep 1; } | nc ${hostname} ${port}`;
  expect(await docker("exec", "app-caller", "sh", "-c", ask)).toContain('{"status":"ok"}');
});
