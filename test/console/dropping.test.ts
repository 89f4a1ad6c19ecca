import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/folders.ts";
import { createWorkspace, openWebapp, publish } from "../support/index.ts";
import {
  button,
  chooseFiles,
  confirmDialog,
  expectAccessible,
  expectText,
  fill,
  openTab,
  useConsole,
} from "./support.ts";
import { drop, preview, zipFile } from "./webapp-support.ts";

const open = useConsole();

test("a folder becomes a webapp, a zip replaces it, and a bad zip changes nothing", async () => {
  const workspace = await createWorkspace();
  await publish(workspace, { "index.html": "" }, { name: "Taken" });
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/webapps`);
  const served = {
    "cafe\u0301.html": "decomposed",
    "a%20b.txt": "percent",
    "a b.txt": "space",
    ".well-known/id": "kept",
  };
  const many = Array.from({ length: 101 }, (_, index) => [`many/${index}.txt`, ""]);
  const files = {
    "index.html": "<h1>Folder</h1>",
    _redirects: "/a /b\nnonsense\n",
    ...served,
    ...Object.fromEntries(many),
  };
  const hidden = {
    "veranda.json": '{"usesTables": ["visits"]}',
    ".env": "SECRET=1",
    ".git/HEAD": "ref",
    "node_modules/a/index.js": "",
  };
  await page.getByRole("link", { name: "Taken", exact: true }).waitFor();
  await drop(page, "h1", temporaryFolder({ ...files, ...hidden }));
  await expectText(page, "main", /107 files.*Left out.*\.env\s+\.git\s+node_modules/s);
  await expectText(page, "main", /veranda\.json names tables.*"veranda deploy"/);

  await page.getByLabel("Name", { exact: true }).fill("taken");
  await button(page, "Create and publish").click();
  await expectText(page, "[role=alert]", "has a webapp of that name");
  await page.getByLabel("Name", { exact: true }).fill(`Site of ${workspace.slug}`);
  await button(page, "Create and publish").click();
  await expectText(page, ".notices", /Published.*node_modules.*_redirects.*2/s);
  const member = await openWebapp(workspace.viewer, {
    url: await page.getByRole("link", { name: "Open it" }).getAttribute("href"),
  });
  async function get(path: string) {
    const response = await member.fetch(path, { headers: { "cache-control": "no-cache" } });
    return response.ok ? response.text() : response.status;
  }
  const paths = ["/caf%C3%A9.html", "/cafe%CC%81.html", "/a%2520b.txt", "/a%20b.txt", "/.well-known/id", "/.env"];
  expect(await Promise.all(paths.map(get))).toEqual([
    ...Array(2).fill(expect.stringContaining("decomposed")),
    "percent",
    "space",
    "kept",
    404,
  ]);

  const link = [strToU8("target"), { os: 3, attrs: 0o120777 << 16 }];
  const refusals = [
    [{ "../x": "" }, '"../x"'],
    [{ key: link }, '"key" is a symbolic link'],
    [{ "caf\u00e9.html": "", "cafe\u0301.html": "" }, '"café.html" and "cafe\\u{301}.html"'],
    [{ "huge.bin": "" }, '"huge.bin" is larger than 2 GiB', 2 ** 31 + 1],
  ] as const;
  for (const [entries, named, size] of refusals) {
    await drop(page, ".drop-zone", zipFile("bad.zip", { "index.html": "<h1>Bad</h1>", ...entries }, size));
    await expectText(page, "dialog [role=alert]", named);
    await confirmDialog(page, "Close");
  }
  expect(await get("/")).toContain("Folder");

  const entries = {
    "site/index.html": "<h1>Zip</h1>",
    "site/css\\site.css": "h1{}",
    "__MACOSX/site/._index.html": "x",
  };
  await drop(page, ".drop-zone", zipFile("site.zip", entries));
  await expectText(page, "dialog", "2 files");
  await expectAccessible(page);
  await confirmDialog(page, "Publish");
  await preview(page).getByText("Zip").waitFor();
  expect([await get("/css/site.css"), await get("/a%20b.txt")]).toEqual(["h1{}", 404]);

  await drop(page, ".drop-zone", join(temporaryFolder({ "report.html": "<h1>Alone</h1>" }), "report.html"));
  await page.getByLabel("Keep it as a draft").check();
  await confirmDialog(page, "Save the draft");
  await page.waitForURL(/\/edit\?draft=/);
  await preview(page).getByText("Alone").waitFor();
  expect(await get("/")).toContain("Zip");
});

test("dropped files are served as they were saved, by the rules of static hosting", async () => {
  const workspace = await createWorkspace();
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/new-webapp`);
  const start = "<!-- <head></head> --><html><head><meta charset=windows-1251>";
  const end =
    "<script>const early = typeof OPENHEXA</script></head><body>\xc4\xe0 <script>document.write(early)</script>";
  const tiles = Uint8Array.from({ length: 4000 }, (_, place) => place);
  await chooseFiles(page, "Choose files", {
    "site.zip": zipSync({
      "index.html": Buffer.from(start + end, "latin1"),
      "demo/index.html": strToU8("\uFEFF<h1>Démo</h1>"),
      "a.wasm": tiles,
      "map.pmtiles": tiles,
    }),
  });
  await fill(page, "Name", `Site of ${workspace.slug}`);
  await button(page, "Create and publish").click();
  await preview(page).getByText("Да object").waitFor();
  const url = await page.getByRole("link", { name: "Open it" }).getAttribute("href");
  await openTab(page, "Settings");
  await page.getByRole("switch", { name: "Single-page app" }).click();

  const member = await openWebapp(workspace.viewer, { url });
  const asPage = { headers: { accept: "text/html", "sec-fetch-mode": "navigate", "cache-control": "no-cache" } };
  await expect.poll(async () => (await member.fetch("/a/route", asPage)).status).toBe(200);
  const gone = await member.fetch("/static/gone.js");
  expect([gone.status, gone.headers.get("cache-control")]).toEqual([404, "no-store"]);
  expect((await member.fetch("/a.wasm")).headers.get("content-type")).toBe("application/wasm");
  const part = await member.fetch("/map.pmtiles", { headers: { range: "bytes=0-15" } });
  expect([part.status, part.headers.get("content-range")]).toEqual([206, "bytes 0-15/4000"]);
  expect(await part.bytes()).toEqual(tiles.slice(0, 16));
  await page.goto(new URL("/demo?x=1", url).href);
  await expectText(page, "h1", "Démo");
  expect(page.url()).toBe(new URL("/demo/?x=1", url).href);
});

test("a folder with no index.html is refused, and a template opens in the editor with its scopes", async () => {
  const workspace = await createWorkspace();
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/new-webapp`);
  await chooseFiles(page, "Choose a folder", temporaryFolder({ "readme.txt": "", "dist/index.html": "" }));
  await expectText(page, "[role=alert]", 'There is one in "dist"');
  const templates = await (await workspace.editor.fetch("/console/templates.json")).json();
  const template = templates.find(({ scopes }) => scopes.length > 0);
  await page.getByRole("button", { name: template.name }).waitFor();
  await expectAccessible(page);

  await page.getByRole("button", { name: template.name }).click();
  await button(page, "Create and publish").click();
  await page.getByLabel("Code of index.html").waitFor();
  await preview(page).locator("h1").waitFor();
  const { webapps } = await workspace.editor.gql(
    `{ webapps(workspaceSlug: "${workspace.slug}") { items { allowedOperations } } }`,
  );
  expect(webapps.items[0].allowedOperations.toSorted()).toEqual(template.scopes.toSorted());
});

test.each([false, true])("the preview follows publishes in quick succession, with isPublic %s", async (isPublic) => {
  const workspace = await createWorkspace();
  const webapp = await publish(workspace, { "index.html": "<h1>Start</h1>" }, { isPublic });
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/webapps/${webapp.slug}`);
  await preview(page).getByText("Start").waitFor();
  for (const text of ["First", "Second"]) {
    await drop(page, ".drop-zone", zipFile("site.zip", { "index.html": `<h1>${text}</h1>` }));
    await expectText(page, "dialog", "1 file");
    await confirmDialog(page, "Publish");
    await preview(page).getByText(text).waitFor();
  }
});
