import { afterAll, beforeAll, expect, test } from "vitest";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { keyPair, signer } from "../app-platform/support.ts";
import { standIn } from "../nodes/stand-in.ts";
import { newToken } from "../people/operations.ts";
import { script, startWorld } from "../runs/support.ts";
import { temporaryFolder, writeFiles } from "../support/folders.ts";
import { eventually } from "../support/index.ts";
import { expectFailure, machine } from "./machine.ts";

// A stack of its own, since the scheduler gives a node everyone's work.
let world;
beforeAll(async () => {
  world = await startWorld({ APPSERVER_DOCKER_STOP_TIMEOUT: "1s" });
});
afterAll(() => world?.stop());

async function withToken() {
  const { token } = await newToken(world.workspace.editor, world.workspace);
  return machine({ VERANDA_URL: world.stack.consoleUrl(), VERANDA_TOKEN: token });
}

test("a pipeline is pushed, run, followed and stopped, and its run sets the exit code", async () => {
  const parameters = [
    { code: "year", type: "int", required: true },
    { code: "tags", type: "str", multiple: true },
  ];
  const folder = temporaryFolder({
    ...script('console.log("\\x1b[2J" + process.env.HEXA_CONFIG); await say("Totalled");'),
    "pipeline.json": JSON.stringify({ name: "Yearly totals", parameters }),
  });
  const here = (await withToken()).in(folder);
  expect(await here.json("pipelines", "push")).toMatchObject({ code: "yearly-totals", created: true });
  expectFailure(await here.run("pipelines", "run", "yearly-totals", "year=soon"), 1, /year/);
  expectFailure(await here.run("pipelines", "run", "yearly-totals", "2025"), 2, /key=value/);
  const { stdout } = await here.ok("pipelines", "run", "Yearly Totals", "year=2025", "tags=a=b", "tags=c", "--follow");
  expect(stdout).toContain("INFO     Totalled\n");
  expect(JSON.parse(/^\\u\{1b\}\[2J(.*)$/m.exec(stdout)[1])).toEqual({ year: 2025, tags: ["a=b", "c"] });

  const code =
    'if (JSON.parse(process.env.HEXA_CONFIG).year === 0) process.exit(3); console.log("Started"); await hold();';
  writeFiles(folder, { ...script(code), "pipeline.json": '{"code": "yearly-totals"}', "zero.json": '{"year": 0}' });
  expect(await here.json("pipelines", "push")).toMatchObject({ created: false, versionNumber: 2 });
  const failed = await here.run("pipelines", "run", "yearly-totals", "--config", "zero.json", "--follow", "--json");
  expect(JSON.parse(failed.stdout)).toMatchObject({ status: "failed", error: { kind: "unsuccessful" } });
  expect(failed.code).toBe(6);

  const started = await here.json("pipelines", "run", "yearly-totals", "year=1");
  expect(started.config, "the parameters were carried over").toEqual({ year: 1 });
  const following = here.start(["pipelines", "logs", "yearly-totals", started.id.slice(0, 8), "--follow"]);
  await following.printed(/Started/);
  await here.ok("pipelines", "stop", "yearly-totals");
  expect(await following.ended).toMatchObject({ code: 6, stderr: expect.stringContaining("was stopped") });
  expect((await following.ended).stdout.match(/Started/g)).toHaveLength(1);
  expect((await here.ok("pipelines", "logs", "yearly-totals")).stdout).toMatch(/^Started\n/);
  expect((await here.ok("pipelines", "runs", "yearly-totals")).stdout).toMatch(/stopped.*\n.*failed.*\n.*success/);
  expect((await here.ok("pipelines", "list")).stdout).toMatch(/yearly-totals +Yearly totals +2 .*stopped/);
});

test("an installation admin's login manages nodes and apps, and nothing else does", async () => {
  expectFailure(await (await withToken()).run("apps", "list"), 3, /Unset VERANDA_TOKEN, and run "veranda login/);
  const settings = { title: "string!", size: "int", key: { type: "string", sensitive: true } };
  const cli = machine().in(
    temporaryFolder({
      "app.json": JSON.stringify({ name: "notes", version: "1", settings }),
      "bad.json": '{"port": 0}',
    }),
  );
  await cli.logIn(world.workspace.admin, world.stack.consoleUrl());
  expectFailure(await cli.run("nodes", "list"), 3, /installation admin/);
  await cli.logIn(await world.stack.admin(), world.stack.consoleUrl());

  const node = standIn(world.stack, await cli.json("nodes", "create", "Rack 1"));
  await node.hello({ memoryMb: 1_000_000 });
  expectFailure(await cli.run("app", "register", "bad.json"), 1, /port/);
  await cli.ok("app", "register", "app.json");
  expectFailure(await cli.run("apps", "install", "notes"), 1, /title/);
  expectFailure(await cli.run("apps", "settings", "notes", "size=big"), 2, /has the type int/);
  const { values } = await cli.json("apps", "settings", "notes", "title=12", "size=12", "key=secret");
  expect(values).toMatchObject({ title: "12", size: 12, key: "********" });
  expect((await cli.ok("apps", "settings", "notes", "--unset", "size")).stdout).toMatch(/^size +int$/m);

  const seen = new Set();
  async function deploy(command: string, report: object) {
    const ended = cli.run("apps", command, "notes", "--wait");
    const deploymentId = await eventually(async () => {
      const id = (await node.desired()).apps[0]?.deployment.id;
      return Boolean(id) && !seen.has(id) && id;
    }, 15_000);
    seen.add(deploymentId);
    await node.call("POST", AGENT_PATHS.deployments, { reports: [{ deploymentId, ...report }] });
    return ended;
  }
  const running = (letter) => ({ state: "running", digest: `registry.example.org/notes@sha256:${letter.repeat(64)}` });
  expect(await deploy("install", running("a"))).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("running on Rack 1"),
  });
  expectFailure(await deploy("redeploy", { state: "failed", message: "It ended", logs: "No port\n" }), 6, /apps logs/);
  expect((await cli.ok("apps", "logs", "notes")).stdout).toBe("No port\n");
  expect(await deploy("rollback", running("a"))).toMatchObject({ code: 0 });
  expect((await cli.ok("apps", "list")).stdout).toMatch(/notes +1 +installed +running +Rack 1/);
  await cli.ok("apps", "uninstall", "notes");
  expect((await cli.json("apps", "list")).apps).toMatchObject([{ state: "UNINSTALLED" }]);

  await cli.ok("nodes", "ingress", "rack 1", "http://127.0.0.1:9465/");
  expect((await cli.ok("nodes", "list")).stdout).toMatch(/Rack 1 .* http:\/\/127.0.0.1:9465$/m);
  expect((await cli.ok("nodes", "ingress", "rack 1", "none")).stdout).toContain("has no ingress");
  await cli.ok("nodes", "drain", "rack 1");
  expect((await cli.ok("nodes", "list")).stdout).toMatch(/Rack 1 +online, draining/);
  await cli.ok("nodes", "drain", node.id.slice(0, 8), "--undo");
  expectFailure(await cli.run("nodes", "revoke", "Rack 1"), 2, /--yes/);
  const asked = cli.start(["nodes", "revoke", "Rack 1"], { isTTY: true });
  asked.stdin.write("y\n");
  expect(await asked.ended).toMatchObject({ code: 0 });
  expect((await node.fetch("GET", AGENT_PATHS.desired)).status).toBe(401);
});

test("an admin trusts an app, grants what it asks for, and opens it", async () => {
  const keys = await keyPair();
  const name = "org.example.tasks";
  const app = signer(name, keys, world.stack);
  const cli = machine().in(
    temporaryFolder({ "both.pem": Buffer.from(`\uFEFF${keys.privateKey}${keys.certificate}`, "utf16le") }),
  );
  await cli.logIn(await world.stack.admin(), world.stack.consoleUrl());
  const { fingerprint } = await app.marketplace.submitCertificate(keys);
  expect((await cli.ok("apps", "certificates")).stdout).toContain(`waiting  ${fingerprint}`);
  expectFailure(await cli.run("apps", "trust", name, fingerprint.slice(1)), 2, /neither a whole fingerprint/);
  await cli.ok("apps", "trust", name, fingerprint);
  await cli.ok("apps", "distrust", name, fingerprint);
  expect(await cli.json("apps", "trust", name, "both.pem")).toMatchObject({ fingerprint });

  const register = (version, ...permissions) =>
    app.marketplace.registerApp({ manifest: { name, version, external: true, permissions } });
  await register("1", "trigger hook:a");
  expect((await cli.ok("apps", "install", name, "--wait")).stdout).toMatch(
    /Granted.*trigger hook:a\n.*outside a container/,
  );
  await register("2", "trigger hook:a", "listen hook:b");
  expect((await cli.ok("apps", "permissions", name, "--revoke", "trigger hook:a")).stdout).toMatch(
    /trigger hook:a +not granted\nlisten hook:b +asked by 2/,
  );
  expect((await cli.ok("apps", "approve", name)).stdout).toContain("listen hook:b");
  await register("3", "listen hook:c");
  await cli.ok("apps", "reject", name);
  expectFailure(await cli.run("apps", "approve", name), 1, /No update/);

  const { slug } = world.workspace;
  expect(await cli.json("apps", "open", name, slug)).toEqual({ object: `app:${name}`, workspaces: [slug] });
  expectFailure(await cli.run("apps", "open", "hook:b", "nowhere"), 1, /no workspace "nowhere"/);
  expect((await cli.ok("apps", "close", name, slug)).stdout).toContain("no workspace");
});
