import { join } from "node:path";
import { expect, test } from "vitest";
import { filesOf } from "../files/support.ts";
import { temporaryFolder } from "../support/folders.ts";
import { createWorkspace } from "../support/index.ts";
import {
  audit,
  button,
  chooseFiles,
  confirmDialog,
  downloadWith,
  expectText,
  fill,
  follow,
  HTML_NAME,
  openTab,
  pressAndConfirm,
  useConsole,
} from "./support.ts";
import { drop } from "./webapp-support.ts";

const open = useConsole();
const SHEET = `ville;note\r\nKédougou;${HTML_NAME}\r\n`;
const FROM_EXCEL = {
  "bom.csv": `\uFEFF${SHEET}`,
  "utf-16.csv": Buffer.from(`\uFEFF${SHEET}`, "utf16le"),
  "windows-1252.csv": Buffer.from(SHEET, "latin1"),
};

test("files are uploaded, previewed, replaced only on request, downloaded and deleted", async () => {
  const { slug, editor } = await createWorkspace();
  const files = filesOf(editor, slug);
  const page = await open(editor, `/workspaces/${slug}/files`);
  await expectText(page, "main", "No files here yet");
  await button(page, "New folder").press("Enter");
  await page.getByRole("dialog").waitFor();
  await page.keyboard.insertText(HTML_NAME);
  await page.keyboard.press("Enter");
  await follow(page, HTML_NAME);
  await expectText(page, "h1", HTML_NAME);
  await chooseFiles(page, "Upload files", { ...FROM_EXCEL, "a%20b+#.txt": "percent", "a b.txt": "space" });
  await expectText(page, ".toast", "Uploaded 5 files");
  await files.write(`${HTML_NAME}/live.html`, "<h1>Framed</h1>");
  await expectText(page, "tbody", "live.html");
  await audit(page);

  for (const name of Object.keys(FROM_EXCEL)) {
    await follow(page, name);
    await expectText(page, ".sheet :is(th, td)", `ville\nnote\nKédougou\n${HTML_NAME}`);
    if (name === "windows-1252.csv") {
      await audit(page, ".sheet");
      await page.getByLabel("Encoding").selectOption("windows-1251");
      await expectText(page, ".sheet", "Kйdougou");
    }
    await page.goBack();
  }
  await follow(page, "live.html");
  await page.frameLocator(".file-frame").getByText("Framed").waitFor();
  await page.goBack();

  await chooseFiles(page, "Upload files", { "a b.txt": "replaced", "new.txt": "" });
  await confirmDialog(page, "Upload only the new");
  await expectText(page, "tbody", "new.txt");
  expect(await downloadWith(page, "Download a b.txt")).toEqual(["a b.txt", "space"]);
  await follow(page, "a%20b+#.txt");
  await expectText(page, ".code-box", /^percent$/);
  await pressAndConfirm(page, "Delete", "Delete file");
  await expectText(page, "h1", HTML_NAME);
  await page.goBack();
  await expectText(page, "main", "This file is not here");
  await follow(page, `Back to ${HTML_NAME}`);

  await page.locator("tbody").waitFor();
  await drop(page, ".drop-target", join(temporaryFolder({ "dropped/cafe\u0301.txt": "nested" }), "dropped"));
  await follow(page, "dropped");
  await follow(page, "caf\u00e9.txt");
  await expectText(page, ".code-box", "nested");
  await page.locator(".crumbs").getByRole("link", { name: "Files" }).click();
  await pressAndConfirm(page, `Delete ${HTML_NAME}`, "Delete folder");
  await expectText(page, "main", "No files here yet");
}, 180_000);

test("a dataset gets versions, is shared read-only with another workspace, and is deleted", async () => {
  const [{ slug, editor }, other] = await Promise.all([createWorkspace(), createWorkspace()]);
  await other.addMember(editor, "EDITOR");
  const page = await open(editor, `/workspaces/${slug}/datasets`);
  await expectText(page, "main", "No datasets yet");
  await button(page, "New dataset").click();
  await fill(page, "Name", HTML_NAME);
  await chooseFiles(page, "Choose files", { "first.csv": SHEET });
  await confirmDialog(page, "Create dataset");
  await button(page, "first.csv").click();
  await expectText(page, "dialog .sheet", "Kédougou");
  await page.setViewportSize({ width: 390, height: 800 });
  await page.getByRole("columnheader", { name: "ville" }).waitFor();
  await page.keyboard.press("Escape");
  await audit(page, "h1");
  const address = page.url();

  await button(page, "New version").click();
  await fill(page, "What changed", HTML_NAME);
  await confirmDialog(page, "Create version");
  await expectText(page, "main", "Add files to v2");
  await chooseFiles(page, "Choose files", { "second.txt": "two" });
  expect(await downloadWith(page, "Download second.txt")).toEqual(["second.txt", "two"]);
  await openTab(page, "Versions");
  await audit(page, "tbody");
  await follow(page, "v1");
  await expectText(page, "main", /Locked.*first\.csv/s);
  expect(await page.locator(".drop-zone").count()).toBe(0);

  await openTab(page, "Sharing");
  await button(page, "Share").click();
  await expectText(page, ".rows", other.slug);
  await audit(page);
  await page.goto(`/workspaces/${other.slug}/datasets`);
  await expectText(page, "tbody", `From Workspace ${slug}`);
  await audit(page);
  await follow(page, HTML_NAME);
  await button(page, "second.txt").waitFor();
  expect(await page.locator("main").innerText()).not.toMatch(/New version|Settings|Add files/);

  await page.goto(`${address}/settings`);
  await button(page, "Delete…").click();
  const typed = await page.getByText(/^Type .* to confirm$/).innerText();
  await fill(page, typed, typed.split(" ")[1]);
  await audit(page, "dialog");
  await confirmDialog(page, "Delete dataset");
  await expectText(page, "main", "No datasets yet");
}, 180_000);
