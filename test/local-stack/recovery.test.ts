import { execFileSync } from "node:child_process";
import { existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/folders.ts";
import { eventually, request } from "../support/index.ts";
import { copyProject, launch, processTree, stackPid } from "./instance.ts";

test("each start recovers from the SIGKILL or failure of the one before", async () => {
  const dataDir = temporaryFolder();
  let instance = await launch(dataDir);
  const again = (options = {}) => launch(dataDir, { ...options, env: { PORT: instance.port } });

  // While the database is being created.
  await eventually(() => existsSync(join(dataDir, "postgres/draft/PG_VERSION")), 30_000);
  instance.signalGroup("SIGKILL");
  await instance.ended;

  // While the port is open but /health says "not yet". Reading a pipe that nobody writes holds the start there.
  const root = copyProject();
  const plan = join(root, "examples/demo/demo.json");
  renameSync(plan, `${plan}.aside`);
  execFileSync("mkfifo", [plan]);
  instance = await again({ root });
  try {
    await eventually(async () => expect((await request(`${instance.url}/health`)).status).toBe(503), 60_000);
  } finally {
    instance.signalGroup("SIGKILL");
  }
  await instance.ended;

  // At the demo's last step, with its workspace, files, dataset and pipeline already made.
  renameSync(`${plan}.aside`, plan);
  rmSync(join(root, "examples/demo/webapp/index.html"));
  const failed = await (await again({ root })).ended;
  expect(failed.stderr).toMatch(/^veranda: The demo could not be made: .*index\.html.*--no-demo\n$/);

  instance = await (await again()).ready();
  const password = instance.printed("Password");
  expect(instance.printed("Demo app")).toBeDefined();

  const kills = {
    "the launcher alone": () => instance.child.kill("SIGKILL"),
    "the stack, but not PostgreSQL or workerd": () => process.kill(stackPid(dataDir), "SIGKILL"),
    everything: () => instance.signalGroup("SIGKILL"),
  };
  let workspaces = 1;
  for (const [victim, kill] of Object.entries(kills)) {
    const admin = await instance.signIn(password);
    await admin.gql("mutation ($name: String!) { createWorkspace(input: { name: $name }) { success } }", {
      name: victim,
    });
    const tree = processTree(instance.child.pid);
    kill();

    instance = await again();
    await eventually(() => expect(tree.survivors(), victim).toEqual([]), 30_000);
    await instance.ready();
    const found = await admin.gql("{ workspaces { totalItems } }");
    expect(found.workspaces.totalItems, victim).toBe(++workspaces);
  }
}, 240_000);

test("a signal during the first start ends every child", async () => {
  const dataDir = temporaryFolder();
  const instance = await launch(dataDir);
  await eventually(() => existsSync(join(dataDir, "postgres/data/postmaster.pid")), 30_000);
  const tree = processTree(instance.child.pid);
  expect(await instance.stop("SIGTERM")).toMatchObject({ code: 0, stderr: "" });
  expect(tree.survivors()).toEqual([]);
});
