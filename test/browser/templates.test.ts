import { beforeAll, expect, test } from "vitest";
import { mutate } from "../files/support.ts";
import { addPipeline, startByHand } from "../pipelines/support.ts";
import { expectAccessible, expectText, useBrowser } from "../support/browser.ts";
import { consoleUrl, createWorkspace, publish, request, sql } from "../support/index.ts";

const MARKUP = "<img src=x onerror=alert(1)>";
const newPage = useBrowser();

let templates;
beforeAll(async () => {
  templates = await (await request(`${consoleUrl()}/console/templates.json`)).json();
});

/** Deploys a template into an empty workspace, and opens it as an editor. */
async function open(id: string) {
  const workspace = await createWorkspace();
  const { files, scopes } = templates.find((template) => template.id === id);
  const webapp = await publish(workspace, Object.fromEntries(files.map((file) => [file.path, file.content])), {
    scopes,
  });
  const page = await newPage(workspace.editor);
  await page.goto(webapp.url);
  await expectText(page, "#workspace", workspace.slug);
  return { workspace, page };
}

async function expectSound(page) {
  expect(await page.locator("img").count()).toBe(0);
  expect((await page.getByRole("alert").allInnerTexts()).join("")).toBe("");
  await expectAccessible(page);
}

test("the console is offered each template with its files", () => {
  expect(templates.map(({ id }) => id)).toEqual(["blank", "csv-dashboard", "file-drop", "pipeline-launcher", "survey"]);
  for (const { name, description, files } of templates) {
    expect([name, description]).toEqual([expect.any(String), expect.any(String)]);
    expect(files.map(({ path }) => path)).not.toContain("veranda.json");
  }
});

test("the blank page needs no scope", async () => {
  await expectSound((await open("blank")).page);
});

test("the dashboard shows a sample, then follows a file as a spreadsheet saves it", async () => {
  const { workspace, page } = await open("csv-dashboard");
  await expectText(page, "#note", "made up");
  await expectText(page, "#chart", /^North\s+1,032/);
  await expectSound(page);

  const write = (content: string) =>
    mutate(workspace.editor, "writeFileContent", {
      workspaceSlug: workspace.slug,
      filePath: "data/Sales.CSV",
      content,
      overwrite: true,
    });
  await write(`\ufeffSales;\r\n\r\nshop;amount\r\n"${MARKUP};""a""";1,5\r\nb;1\r\n;\r\nb;\r\n`);
  await expect.poll(() => page.locator("#chart li").allTextContents()).toEqual([`${MARKUP};"a"1.5`, "b1"]);
  expect(await page.locator("dd").allInnerTexts()).toEqual(["3", "2.5", "1.25", "1.5"]);
  await write('shop,amount\n"two\nlines",7');
  await expect.poll(() => page.locator("#chart li").allTextContents()).toEqual(["two\nlines7"]);
});

test("the launcher starts a run from the form, and shows its progress live", async () => {
  const { workspace, page } = await open("pipeline-launcher");
  await expectText(page, "#note", "no pipeline yet");
  const parameters = [
    { code: "year", name: "Year", type: "int", choices: [2024, 2025], default: 2025 },
    { code: "title", name: MARKUP, type: "str", required: true, help: "Shown on the cover" },
    { code: "limits", name: "Limits", type: "float", multiple: true },
    { code: "draft", name: "Draft", type: "bool" },
  ];
  const pipeline = await addPipeline(workspace, { parameters });
  await page.reload();
  await page.getByLabel(MARKUP).fill("Spring");
  await page.getByLabel("Limits").fill("1.5\n2\n");
  await page.getByRole("button", { name: "Run" }).click();
  await expectText(page, ".status", "queued");

  const [{ id, config }] = await sql("select id, config from pipeline_runs where pipeline_id = $1", [pipeline.id]);
  expect(config).toEqual({ year: 2025, title: "Spring", limits: [1.5, 2], draft: false });
  const run = await startByHand(id);
  await mutate(run, "updatePipelineProgress", { percent: 40 });
  await mutate(run, "logPipelineMessage", { priority: "INFO", message: MARKUP });
  await expectText(page, "#runs", MARKUP);
  await expectText(page, ".status", "running, 40%");
  await expectSound(page);
  await page.getByRole("button", { name: "Stop" }).click();
  await expectText(page, ".status", /terminating|stopped/);
});

test("the drop uploads files, replaces none, and hands them back", async () => {
  const { page } = await open("file-drop");
  await expectText(page, "#note", "Nothing has arrived");
  const file = (text: string) => ({ name: `${MARKUP}.txt`, mimeType: "text/plain", buffer: Buffer.from(text) });
  await page.locator("#picker").setInputFiles([file("first"), file("second")]);
  await expect
    .poll(() => page.locator("#files p:first-child").allInnerTexts())
    .toEqual([`${MARKUP} (2).txt`, `${MARKUP}.txt`]);
  await expectSound(page);
  const downloading = page.waitForEvent("download");
  await page.getByRole("button", { name: "Download" }).last().click();
  expect(Buffer.concat(await (await (await downloading).createReadStream()).toArray()).toString()).toBe("first");
});
