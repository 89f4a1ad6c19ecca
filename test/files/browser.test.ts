import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { createWorkspace, publish } from "../support/index.ts";
import { filesOf } from "./support.ts";

const newPage = useBrowser();

async function openApp() {
  const workspace = await createWorkspace();
  const page = await newPage(workspace.editor);
  await page.goto((await publish(workspace, { "index.html": "<title>App</title><body>" })).url);
  return { page, files: filesOf(workspace.editor, workspace.slug) };
}

test("a webapp's page uploads a file, and reads a range with its headers", async () => {
  const { page, files } = await openApp();
  const upload = async ({ uploadUrl, headers }) =>
    (await fetch(uploadUrl, { method: "PUT", headers, body: "0123" })).status;
  expect(await page.evaluate(upload, await files.prepareUpload("a.bin"))).toBe(201);
  const download = async ({ downloadUrl }) => {
    const response = await fetch(downloadUrl, { headers: { range: "bytes=-2" } });
    return [response.headers.get("content-range"), await response.text()];
  };
  expect(await page.evaluate(download, await files.prepareDownload("a.bin"))).toEqual(["bytes 2-3/4", "23"]);
});

const SCRIPT = `<script>
  let cookies = "open";
  try { document.cookie; } catch { cookies = "closed"; }
  parent.postMessage([self.origin, cookies], "*");
</script>`;

test.each([
  ["report.html", SCRIPT],
  ["chart.svg", `<svg xmlns="http://www.w3.org/2000/svg">${SCRIPT}</svg>`],
  ["page.xml", `<html xmlns="http://www.w3.org/1999/xhtml">${SCRIPT}</html>`],
])("%s can be framed, and its script runs with no origin", async (key, content) => {
  const { page, files } = await openApp();
  await files.write(key, content);
  const frame = (src: string) =>
    new Promise((resolve) => {
      addEventListener("message", ({ data }) => resolve(data));
      document.body.append(Object.assign(document.createElement("iframe"), { src }));
    });
  expect(await page.evaluate(frame, (await files.prepareDownload(key, false)).downloadUrl)).toEqual(["null", "closed"]);
});
