import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { createWorkspace, publish } from "../support/index.ts";

const newPage = useBrowser();
const TEXT = "Привет, мир! Это страница о здоровье населения и о работе районных больниц за прошлый год.";
const SCRIPT = '<script id="own">window.seen = window.OPENHEXA?.webappSlug; // <head></head></script>';

const html = (head = "", start = "<!doctype html>") =>
  `${start}<html lang="ru"><head>${head}${SCRIPT}<title>Отчёт</title></head><body><p>${TEXT}</p></body></html>`;

function windows1251(text: string) {
  const characters = new TextDecoder("windows-1251").decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  return Buffer.from([...text].map((character) => characters.indexOf(character)));
}

const DECLARED = '<meta charset="windows-1251">';
const PAGES = {
  "windows-1251-declared": windows1251(html(DECLARED)),
  "windows-1251-http-equiv": windows1251(html('<meta http-equiv="Content-Type" content="text/html; charset=cp1251">')),
  // Browsers look for the declaration in the first 1,024 bytes, and the injected script must not push it out.
  "windows-1251-declared-late": windows1251(html(`<!--${"-x".repeat(470)}-->${DECLARED}`)),
  "windows-1251-undeclared": windows1251(html()),
  "utf-8-bom": Buffer.from(`\ufeff${html()}`),
  "utf-8-undeclared": Buffer.from(html()),
  "utf-8-misspelt": Buffer.from(html('<meta charset="utf_8">')),
  "charset-in-a-description": Buffer.from(
    html('<meta name="description" content="On charset=latin1 "><meta charset="utf-8">'),
  ),
  "utf-16le": Buffer.from(`\ufeff${html()}`, "utf16le"),
  "utf-16be": Buffer.from(`\ufeff${html()}`, "utf16le").swap16(),
  "head-in-a-comment": Buffer.from(html('<meta charset="utf-8">', "<!-- <head></head> --><!doctype html>")),
  "no-doctype": Buffer.from(html('<meta charset="utf-8">', "<!-- <head></head> -->")),
  "no-head": Buffer.from(`<!doctype html>${SCRIPT}<p>${TEXT}</p>`),
};

let folder: string;
let webapp;

beforeAll(async () => {
  const files = Object.entries(PAGES).map(([name, bytes]) => [`${name}.html`, bytes]);
  const site = { "index.html": "", ...Object.fromEntries(files) };
  webapp = await publish(await createWorkspace(), site, { isPublic: true });
  folder = await mkdtemp(join(tmpdir(), "veranda-pages-"));
  for (const [name, bytes] of files) await writeFile(join(folder, name), bytes);
  return () => rm(folder, { recursive: true });
});

const rendering = () => ({
  text: document.querySelector("p").textContent,
  elements: [...document.body.querySelectorAll(":not(script)")].map((element) => element.localName),
  title: document.title,
  language: document.documentElement.lang,
  mode: document.compatMode,
  script: document.getElementById("own").text,
  comments: [...document.childNodes].filter((node) => node instanceof Comment).map((node) => node.data),
});

test.each(Object.keys(PAGES))("%s renders as from disk, with the global set first", async (name) => {
  const page = await newPage();
  await page.goto(pathToFileURL(join(folder, `${name}.html`)).href);
  const fromDisk = await page.evaluate(rendering);
  expect(fromDisk).toMatchObject({ text: TEXT, mode: name === "no-doctype" ? "BackCompat" : "CSS1Compat" });

  await page.goto(new URL(`/${name}.html`, webapp.url).href);
  expect(await page.evaluate(rendering)).toEqual(fromDisk);
  expect(await page.evaluate(() => window.seen)).toBe(webapp.slug);
});
