import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { dependencyHint, unpackSource } from "./source.ts";

const unpack = (files) =>
  unpackSource(zipSync(Object.fromEntries(Object.entries(files).map(([path, text]) => [path, Buffer.from(text)]))));

test("gives the files without the folders", () => {
  expect(unpack({ "lib/": "", "lib/é.py": "a" })).toEqual([{ path: "lib/é.py", bytes: Uint8Array.of(97) }]);
});

test.each(["../x", "/etc/x", "a/../../x"])("refuses the path %s", (path) => {
  expect(() => unpack({ [path]: "" })).toThrow(JSON.stringify(path));
});

test("hints only at a list of dependencies", () => {
  expect(dependencyHint(unpack({ "requirements.txt": "pandas" }))).toContain("requirements.txt");
  expect(dependencyHint(unpack({ "package.json": '{"dependencies":{}}' }))).toContain("package.json");
  expect(dependencyHint(unpack({ "package.json": '{"type":"module"}' }))).toBeUndefined();
});
