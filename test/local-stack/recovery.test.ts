import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/folders.ts";
import { eventually, request } from "../support/index.ts";
import { launch, processTree, stackPid } from "./instance.ts";

test("each start recovers from the SIGKILL of the one before", async () => {
  const dataDir = temporaryFolder();
  let instance = await launch(dataDir);
  const again = () => launch(dataDir, { env: { PORT: instance.port } });

  // While the database is being created.
  await eventually(() => existsSync(join(dataDir, "postgres/draft/PG_VERSION")), 30_000);
  instance.signalGroup("SIGKILL");
  await instance.ended;

  // While the demo is being made, when the port is open but /health says "not yet".
  instance = await again();
  await eventually(async () => expect((await request(`${instance.url}/health`)).status).toBe(503), 60_000);
  instance.signalGroup("SIGKILL");
  await instance.ended;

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
