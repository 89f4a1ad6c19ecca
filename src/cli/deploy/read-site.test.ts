import { execFileSync } from "node:child_process";
import { symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../test/support/folders.ts";
import { LIMITS } from "../../contracts/limits.ts";
import { readSite } from "./read-site.ts";

const paths = (site: { files: { path: string }[] }) => site.files.map((file) => file.path).sort();

test("leaves out secrets and tools' folders without entering them, and keeps .well-known", async () => {
  const site = await readSite(
    temporaryFolder({
      "index.html": "",
      ".env": "",
      ".git/bad\nname": "",
      "lib/node_modules/a/index.js": "",
      ".well-known/security.txt": "",
    }),
  );
  expect(paths(site)).toEqual([".well-known/security.txt", "index.html"]);
  expect(site.leftOut).toEqual([".env", ".git/", "lib/node_modules/"]);
});

test("follows a link only to something that would be published anyway", async () => {
  const parent = temporaryFolder({
    "site/index.html": "",
    "site/.env": "",
    "site/v1/a.js": "",
    "site-private/key": "",
  });
  const links = {
    "home.html": "index.html",
    latest: "v1",
    "v1/up": "..",
    "key.txt": "../site-private/key",
    outside: parent,
    "env.txt": ".env",
    gone: "nowhere",
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(parent, "site", name));
  execFileSync("mkfifo", [join(parent, "site/pipe")]);
  symlinkSync("site", join(parent, "current"));

  const site = await readSite(join(parent, "current"));
  expect(paths(site)).toEqual(["home.html", "index.html", "latest/a.js", "v1/a.js"]);
  expect(site.leftOut).toEqual([
    ".env",
    "env.txt (a link to something left out)",
    "gone (a broken link)",
    "key.txt (a link out of the folder)",
    "latest/up (a link in a loop)",
    "outside (a link out of the folder)",
    "pipe (not a regular file)",
    "v1/up (a link in a loop)",
  ]);
});

test("serves a decomposed name by its composed spelling", async () => {
  const site = await readSite(temporaryFolder({ "index.html": "", "cafe\u0301.html": "" }));
  expect(paths(site)).toEqual(["caf\u00e9.html", "index.html"]);
});

test.each([
  [{}, /needs an index\.html/],
  [{ "dist/index.html": "" }, /There is one in "dist"/],
  [{ "index.html": "", "a\\b.css": "", "a/b.css": "" }, /would both be served/],
  [{ "index.html": "", "_veranda/x": "" }, /reserved/],
])("refuses %j", async (files, message) => {
  await expect(readSite(temporaryFolder(files))).rejects.toThrow(message);
});

test("refuses a file that is past the limit", async () => {
  const folder = temporaryFolder({ "index.html": "", "map.pmtiles": "" });
  truncateSync(join(folder, "map.pmtiles"), LIMITS.fileBytes + 1);
  await expect(readSite(folder)).rejects.toThrow('"map.pmtiles" is larger than 2 GiB');
});

test("refuses what is not a folder", async () => {
  const folder = temporaryFolder({ "index.html": "" });
  await expect(readSite(join(folder, "index.html"))).rejects.toThrow("is a file");
  await expect(readSite(join(folder, "missing"))).rejects.toThrow("There is no folder");
});
