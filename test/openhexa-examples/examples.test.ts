import { randomBytes } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { onDocker } from "../runs/images.ts";
import { startAgentOf, WAIT_MS } from "../runs/support.ts";
import { expectText, submitSignIn, useBrowser } from "../support/browser.ts";
import { nodeImage } from "../support/docker.ts";
import { admin, createWorkspace, publish, request, stackAddress } from "../support/index.ts";

const folder = process.env.OPENHEXA_EXAMPLES;
if (!folder) {
  throw new Error(
    "Set OPENHEXA_EXAMPLES to a folder with the seven example pages of OpenHEXA's static webapps guide, " +
      "saved as 1-*.html to 7-*.html.",
  );
}

const newPage = useBrowser();

/** Publishes one page as it is, and opens it through the sign-in page as the workspace's editor. */
async function open(workspace, number: number, scopes: string[]) {
  const name = (await readdir(folder)).find((file) => file.startsWith(`${number}-`) && file.endsWith(".html"));
  if (!name) throw new Error(`${folder} has no ${number}-*.html.`);
  const webapp = await publish(workspace, { "index.html": await readFile(join(folder, name)) }, { scopes });
  const page = await newPage();
  await page.goto(webapp.url);
  await submitSignIn(page, workspace.editor);
  await page.waitForURL(new URL(webapp.url).href);
  return page;
}

async function mutate(workspace, field: string, input: object, selection = "") {
  const type = `${field[0].toUpperCase()}${field.slice(1)}Input`;
  const { result } = await workspace.editor.gql(
    `mutation ($input: ${type}!) { result: ${field}(input: $input) { success errors ${selection} } }`,
    { input: { workspaceSlug: workspace.slug, ...input } },
  );
  expect(result).toMatchObject({ success: true, errors: [] });
  return result;
}

async function createPipeline(workspace, name: string) {
  const content = 'console.log(process.env.HEXA_CONFIG, "in", process.ppid === 1 ? "a container" : "a process");';
  const version = { files: [{ path: "pipeline.mjs", content }], parameters: [{ code: "year", type: "int" }] };
  const input = { name, description: `About ${name}`, version };
  return (await mutate(workspace, "createPipeline", input, "pipeline { id }")).pipeline;
}

test("1 shows who the viewer is", async () => {
  const workspace = await createWorkspace();
  const page = await open(workspace, 1, ["USER_READ"]);
  await expectText(page, "#out", "displayName");
  expect(JSON.parse(await page.innerText("#out"))).toMatchObject({
    me: { user: { id: workspace.editor.id, email: workspace.editor.email, displayName: "Test User" } },
    workspace: { slug: workspace.slug, name: `Workspace ${workspace.slug}` },
  });
});

test("2 lists the pipelines", async () => {
  const workspace = await createWorkspace();
  await createPipeline(workspace, "Import");
  await createPipeline(workspace, "Export");
  const page = await open(workspace, 2, ["PIPELINES_READ"]);
  await expectText(page, "#list", "About Import");
  expect((await page.locator("#list strong").allInnerTexts()).sort()).toEqual(["Export", "Import"]);
});

const RUNNERS = {
  "without Docker": async () => ({}),
  ...(process.env.DOCKER_HOST && { "with Docker": async () => onDocker(await nodeImage({ name: "example-node:24" })) }),
};
if (!process.env.DOCKER_HOST) console.warn("!!! DOCKER_HOST is not set, so example 3 does not run with Docker.");

test.each(Object.keys(RUNNERS))("3 runs a pipeline to success %s", { timeout: 240_000 }, async (runner) => {
  const { consoleUrl, databaseUrl } = stackAddress();
  const agent = await startAgentOf({ port: Number(new URL(consoleUrl).port), databaseUrl }, await RUNNERS[runner]());
  onTestFinished(async () => {
    await agent.stop();
    // Until it is lost, the node would still be given runs.
    const revoke = "mutation ($id: UUID!) { revokeNode(input: { id: $id }) { success } }";
    await (await admin()).gql(revoke, { id: agent.nodeId });
  });
  const workspace = await createWorkspace();
  const { id } = await createPipeline(workspace, "Import");
  const page = await open(workspace, 3, ["PIPELINES_READ", "PIPELINES_RUN"]);
  await page.fill("#cfg", '{"year": 2025}');
  await page.click("#runBtn");
  await expect.poll(() => page.innerText("#status"), { timeout: WAIT_MS }).toMatch("Status: success");
  const { pipeline } = await workspace.editor.gql(
    "query ($id: UUID!) { pipeline(id: $id) { runs { items { status logs user { id } } } } }",
    { id },
  );
  const logs = `{"year":2025} in ${runner === "with Docker" ? "a container" : "a process"}\n`;
  expect(pipeline.runs.items).toEqual([{ status: "success", logs, user: { id: workspace.editor.id } }]);
});

test("4 shows a CSV's rows", async () => {
  const workspace = await createWorkspace();
  await mutate(workspace, "writeFileContent", { filePath: "visits.csv", content: "town,visits\nSégou,12\nGao,7\n" });
  const page = await open(workspace, 4, ["USER_READ", "FILES_READ"]);
  await page.click("#loadBtn");
  await expectText(page, "#table", "Gao");
  expect(await page.locator("#table tr").allInnerTexts()).toEqual(["town\tvisits", "Ségou\t12", "Gao\t7"]);
});

// A browser gives a file of an unknown kind an empty type, which the page passes on.
test.each(["photo.png", "readings.unknown-kind"])("5 uploads the bytes of %s", async (name) => {
  const workspace = await createWorkspace();
  const buffer = randomBytes(300_000);
  const page = await open(workspace, 5, ["FILES_WRITE"]);
  await page.locator("#file").evaluate(
    (input, [name, base64]) => {
      const chosen = new DataTransfer();
      const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
      chosen.items.add(new File([bytes], name, { type: name.endsWith(".png") ? "image/png" : "" }));
      input.files = chosen.files;
    },
    [name, buffer.toString("base64")],
  );
  await page.fill("#key", `uploads/${name}`);
  await page.click("button");
  await expectText(page, "#status", "Uploaded");
  const { downloadUrl } = await mutate(
    workspace,
    "prepareObjectDownload",
    { objectKey: `uploads/${name}` },
    "downloadUrl",
  );
  const stored = Buffer.from(await (await request(downloadUrl)).arrayBuffer());
  expect(stored.equals(buffer)).toBe(true);
});

test("6 lists the datasets", async () => {
  const workspace = await createWorkspace();
  const files = [{ uri: "a.csv", contentType: "text/csv", content: "a\n1\n" }];
  await mutate(workspace, "createDataset", { name: "Census", files });
  await mutate(workspace, "createDataset", { name: "Draft" });
  const page = await open(workspace, 6, ["DATASETS_READ"]);
  await expectText(page, "#list", "Census\nLatest: v1");
  await expectText(page, "#list", "Draft\nLatest: no version yet");
});

test("7 creates a dataset", async () => {
  const workspace = await createWorkspace();
  const page = await open(workspace, 7, ["DATASETS_WRITE"]);
  await page.fill("#name", "Household survey");
  await page.fill("#desc", "First round");
  await page.click("button");
  await expectText(page, "#out", "Created: Household survey (slug: household-survey)");
  const { datasets } = await workspace.viewer.gql("{ datasets { items { name description } } }");
  expect(datasets.items).toEqual([{ name: "Household survey", description: "First round" }]);
});
