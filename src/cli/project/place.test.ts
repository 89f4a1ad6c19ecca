import { realpathSync, symlinkSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../test/support/folders.ts";
import { findPlace } from "./place.ts";

const BUILT = '{"name": "@team/map", "scripts": {"build": "vite build"}}';
const FOR_DIST = '{"folder": "dist", "webapp": "map"}';

test.each([
  [{}, ".", "hello", { home: "hello", defaultName: "hello" }],
  [{}, ".", "hello/_build/html", { home: "hello", defaultName: "hello" }],
  [{}, "hello/dist", undefined, { home: "hello", source: "hello/dist" }],
  [{ "package.json": BUILT }, ".", "bundle", { home: "", defaultName: "map" }],
  [{ "package.json": "{}" }, ".", "hello", { home: "hello" }],
  [{}, ".", "Report.ZIP", { hasFile: false, defaultName: "Report" }],
  [{ "veranda.json": FOR_DIST }, ".", undefined, { hasFile: true, source: "dist" }],
  [{ "veranda.json": FOR_DIST }, "dist/css", undefined, { hasFile: true, source: "dist" }],
  [{ "veranda.json": FOR_DIST }, "docs", "../dist", { hasFile: true, source: "dist" }],
  [{ "veranda.json": FOR_DIST }, "docs", undefined, { hasFile: false, source: "docs" }],
  [{ "veranda.json": FOR_DIST }, ".", "public", { hasFile: false, home: "public" }],
  [{ "veranda.json": '{"webapp": "map"}' }, ".", "dist", { hasFile: true, source: "dist" }],
])("with %j, from %s, %s is %j", async (files, cwd, given, expected) => {
  const root = realpathSync(temporaryFolder(files));
  const place = await findPlace(join(root, cwd), given);
  expect({ ...place, home: relative(root, place.home), source: relative(root, place.source) }).toMatchObject(expected);
});

const settingsOf = async (content) => (await findPlace(temporaryFolder({ "veranda.json": content }))).settings;

test("reads veranda.json as Windows saves it, and as people spell it", async () => {
  const text = '{\r\n "Name": "Carte santé", "Single-Page": true, "scopes": ["user-read"], "webapp": null }';
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  for (const content of [`\ufeff${text}`, utf16, Buffer.from(utf16).swap16(), utf16.subarray(2)]) {
    expect(await settingsOf(content)).toEqual({ name: "Carte santé", singlePage: true, scopes: ["USER_READ"] });
  }
});

test.each([
  [Buffer.from('{"name": "santé"}', "latin1"), /is not UTF-8/],
  ['{"name": "a",}', /is not JSON.*trailing commas/],
  ["[]", /one JSON object/],
  ['{"scopes": ["EVERYTHING"]}', /"scopes.0" is "EVERYTHING", and not one of USER_READ/],
  ['{"singlePage": "yes"}', /"singlePage" must be true or false/],
  ['{"folder": "../.."}', /leads out of/],
  ['{"folder": "/"}', /leads out of/],
])("refuses %s", async (content, message) => {
  await expect(settingsOf(content)).rejects.toThrow(message);
});

test("a folder that is a link out of the project is refused", async () => {
  const [root, outside] = [temporaryFolder({ "veranda.json": FOR_DIST }), temporaryFolder()];
  symlinkSync(`../${basename(outside)}`, join(root, "dist"));
  await expect(findPlace(root)).rejects.toThrow(/leads out of/);
});
