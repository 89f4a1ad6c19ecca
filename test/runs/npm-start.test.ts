import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { identify } from "../../src/cli/launcher/processes.js";
import { launch, PASSWORD, stackPid } from "../local-stack/instance.ts";
import { expectAccessible, expectText, submitSignIn, useBrowser } from "../support/browser.ts";
import { temporaryFolder } from "../support/folders.ts";
import { eventually } from "../support/index.ts";
import { followRun, script, startRun, WAIT_MS } from "./support.ts";

const newPage = useBrowser();

test("npm start runs the demo's pipeline as a process, and no run outlives the stack", async () => {
  const dataDir = temporaryFolder();
  const env = { VERANDA_ADMIN_PASSWORD: PASSWORD };
  const first = await (await launch(dataDir, { env })).ready();
  expect(first.printed("Runs")).toMatch(/as processes.*APPSERVER_DOCKER_ENABLED=true/);
  expect(statSync(join(dataDir, "node.json")).mode & 0o777).toBe(0o600);

  const page = await newPage();
  await page.goto(first.printed("Demo app"));
  await submitSignIn(page, { email: "admin@example.org", password: PASSWORD });
  await page.getByLabel("Year").selectOption("2024");
  await page.getByRole("button", { name: "Start a run" }).click();
  await expectText(page, "#pipeline li", /Totals for 2024.*success/s);
  await expectText(page, "#datasets", /Visits by district.*1 version/s);
  await expectAccessible(page);
  await page.close();

  const editor = await first.signIn(PASSWORD);
  const { pipelines } = await editor.gql('{ pipelines(workspaceSlug: "demo") { items { runs { items { id } } } } }');
  const demo = followRun(editor, pipelines.items[0].runs.items[0].id);
  expect(await demo.ended("outputs { ... on BucketObject { key } } datasetVersions { name }")).toMatchObject({
    status: "success",
    progress: 100,
    said: expect.stringMatching(/^Read 120 rows.*Saved version/s),
    outputs: [{ key: "summaries/districts-2024.csv" }],
    datasetVersions: [{ name: expect.stringMatching(/^2024, run at/) }],
  });

  const run = await startRun({ slug: "demo", editor }, script("await hold({ agent: process.ppid });"));
  const { pid, agent, cwd } = await run.held();
  process.kill(stackPid(dataDir), "SIGKILL");
  await eventually(() => !identify(agent) && !identify(pid) && !existsSync(cwd), WAIT_MS);

  const second = await (await launch(dataDir, { env: { PORT: first.port } })).ready();
  expect((await run.ended()).status).toBe("failed");
  const next = await (await startRun({ slug: "demo", editor }, script("await hold();"))).held();
  expect(await second.stop()).toMatchObject({ code: 0, stderr: "" });
  expect([identify(next.pid), existsSync(next.cwd)]).toEqual([undefined, false]);
  expect(readFileSync(join(dataDir, "agent.log"), "utf8")).toContain('"nodeName":"local"');
}, 180_000);

test("with Docker asked for and no engine, the start ends with one line that has the fix", async () => {
  const env = { APPSERVER_DOCKER_ENABLED: "true", DOCKER_HOST: `unix://${temporaryFolder()}/absent.sock` };
  const { code, stderr } = await (await launch(temporaryFolder(), { env })).ended;
  expect(code).toBe(1);
  expect(stderr).toMatch(
    /^veranda: Cannot reach Docker at .*absent\.sock.* Start Docker, set DOCKER_HOST, or unset .*\n$/,
  );
}, 120_000);
