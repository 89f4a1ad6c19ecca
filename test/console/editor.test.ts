import { expect, test } from "vitest";
import { createWorkspace, publish } from "../support/index.ts";
import { button, chooseFiles, confirmDialog, expectText, HTML_NAME, openTab, useConsole } from "./support.ts";
import { append, preview, save } from "./webapp-support.ts";

const open = useConsole();
const PNG = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a, 0, 0xff]);
const WINDOWS_1251 = Buffer.from([0xcf, 0xf0, 0xe8, 0xe2, 0xe5, 0xf2]);

async function edit(files: Record<string, string | Uint8Array>) {
  const workspace = await createWorkspace();
  const webapp = await publish(workspace, files);
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/webapps/${webapp.slug}/edit`);
  const query = async (fields: string) =>
    (await workspace.admin.gql(`{ webapp(workspaceSlug: "${workspace.slug}", slug: "${webapp.slug}") { ${fields} } }`))
      .webapp;
  async function published() {
    const { files } = await query("files(includeBinaryContent: true) { path type content }");
    return Object.fromEntries(files.filter(({ type }) => type === "file").map(({ path, content }) => [path, content]));
  }
  /** A mutation by a colleague. */
  async function elsewhere(name: string, input: object) {
    const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
    const { result } = await workspace.admin.gql(
      `mutation ($input: ${type}!) { result: ${name}(input: $input) { message success } }`,
      { input },
    );
    expect(result).toMatchObject({ success: true });
  }
  return { page, webapp, query, published, elsewhere };
}

async function publishDraft(page) {
  await button(page, "Publish…").click();
  await confirmDialog(page, "Publish");
}

test("files are edited, created, renamed, uploaded and deleted, and keep their bytes", async () => {
  const { page, published } = await edit({
    "index.html": "<h1>Home</h1>",
    "excel.csv": "\uFEFFa;b\r\n1;2\r\n",
    "mixed.txt": "a\r\nb\nc\r",
    "old.txt": WINDOWS_1251,
    "img/logo.png": PNG,
    "gone.txt": "",
  });
  const choose = (name: string) => page.getByRole("treeitem").getByText(name, { exact: true }).click();
  async function name(action: string, path: string) {
    await page.getByLabel("Path").fill(path);
    await confirmDialog(page, action);
  }

  await append(page, "excel.csv", "3;4\n");
  await append(page, "mixed.txt", "d");
  await choose("old.txt");
  await expectText(page, ".code-pane", "not UTF-8 text");
  await button(page, "Rename").click();
  await page.getByLabel("Path").fill("excel.csv");
  await page.keyboard.press("Enter");
  await expectText(page, "dialog [role=alert]", "exists already");
  await name("Rename", "older.txt");
  await choose("img");
  await button(page, "Rename").click();
  await name("Rename", "images");
  await chooseFiles(page, "Upload files", { "copy.png": PNG });
  await expectText(page, ".code-pane code", "images/copy.png");
  await button(page, "New file").click();
  await name("Create", `${HTML_NAME}.html`);
  await append(page, `${HTML_NAME}.html`, "<p>New page</p>");
  await preview(page).getByText("New page").waitFor();
  await choose("gone.txt");
  await button(page, "Delete").click();
  await confirmDialog(page, "Delete");
  expect(await page.locator("img").count()).toBe(0);
  await publishDraft(page);

  expect(await published()).toEqual({
    "index.html": "<h1>Home</h1>",
    "excel.csv": "\uFEFFa;b\r\n1;2\r\n3;4\r\n",
    "mixed.txt": "a\r\nb\nc\rd",
    "older.txt": WINDOWS_1251.toString("base64"),
    "images/logo.png": PNG.toString("base64"),
    "images/copy.png": PNG.toString("base64"),
    [`${HTML_NAME}.html`]: "<p>New page</p>",
  });
});

test("what changed elsewhere is never overwritten without a choice", async () => {
  const { page, webapp, query, published, elsewhere } = await edit({ "index.html": "a", "notes.txt": "a" });
  const draftId = async () => (await query("drafts { id }")).drafts[0].id;
  const saveElsewhere = async (path: string, content: string) =>
    elsewhere("saveWebappDraft", { webappId: webapp.id, draftId: await draftId(), files: [{ path, content }] });
  const publishElsewhere = (path: string) =>
    elsewhere("updateWebapp", { id: webapp.id, files: [{ path, content: "theirs" }], message: `Add ${path}` });

  await append(page, "index.html", "b");
  await save(page);
  await saveElsewhere("index.html", "theirs");
  await append(page, "index.html", "lost");
  await button(page, "Drop my edits").click();
  await expectText(page, ".cm-content", /^theirs$/);
  await saveElsewhere("notes.txt", "theirs");
  await append(page, "index.html", ", mine");
  await button(page, "Save mine over theirs").click();
  await expectText(page, ".save-status", "2 files changed");

  await publishElsewhere("kept.txt");
  await button(page, "Publish…").click();
  await page.getByRole("dialog").getByRole("button", { name: "Publish", exact: true }).click();
  await expectText(page, "dialog", /Add kept\.txt.*Nothing was published/s);
  await page.getByLabel("Keep both").check();
  await confirmDialog(page, "Publish");
  expect(await published()).toEqual({ "index.html": "theirs, mine", "notes.txt": "theirs", "kept.txt": "theirs" });

  await append(page, "notes.txt", "!");
  await save(page);
  await elsewhere("deleteWebappDraft", { draftId: await draftId() });
  await append(page, "notes.txt", "?");
  await button(page, "Keep mine, in a new draft").click();
  await expectText(page, ".save-status", "Saved");
  await publishElsewhere("undone.txt");
  await page.reload();
  await button(page, "Bring the draft up to date").waitFor();
  await button(page, "Publish…").click();
  await page.getByLabel("Publish the draft as it is").check();
  await confirmDialog(page, "Publish");
  expect(await published()).toEqual({ "index.html": "theirs, mine", "notes.txt": "theirs!?", "kept.txt": "theirs" });
});

test("edits that could not be saved are kept, and closing the tab asks first", async () => {
  const { page, query } = await edit({ "index.html": "a" });
  await page.route("/graphql", (route) =>
    route.request().postData().includes("saveWebappDraft") ? route.abort() : route.continue(),
  );
  await append(page, "index.html", "b");
  await expectText(page, "[role=alert]", "Your edits are not saved");
  await openTab(page, "Versions");
  await expectText(page, ".toast", "Go back to its editor");
  const asked = page.waitForEvent("dialog");
  await page.close({ runBeforeUnload: true });
  expect((await asked).type()).toBe("beforeunload");
  await (await asked).dismiss();

  await page.unroute("/graphql");
  await openTab(page, "Editor");
  await expectText(page, ".cm-content", /^ab$/);
  await button(page, "Try again").click();
  await expectText(page, ".save-status", "Saved");
  await button(page, "Dismiss").click();
  await button(page, "Discard").click();
  await confirmDialog(page, "Discard");
  await expectText(page, ".cm-content", /^a$/);
  expect(await query("drafts { id }")).toEqual({ drafts: [] });
});

test("the tree of a large site draws only what shows, and works by keyboard", async () => {
  const files = Array.from({ length: 1999 }, (_, index) => [`pages/${index}.txt`, "same"]);
  const { page } = await edit({ "index.html": "", ...Object.fromEntries(files) });
  for (const key of ["Home", "ArrowRight", "End"]) await page.getByRole("tree").press(key);
  await page.getByRole("treeitem", { name: "1998.txt" }).waitFor();
  await page.keyboard.press("ArrowUp");
  await page.getByLabel("Code of pages/1998.txt").waitFor();
  expect(await page.getByRole("treeitem").count()).toBeLessThan(100);
  await page.getByLabel("Find a file").fill("/777.");
  await expectText(page, "[role=treeitem]", /^pages\/777\.txt$/);
});
