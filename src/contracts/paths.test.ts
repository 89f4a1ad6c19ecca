import { posix } from "node:path";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { baseName, canonicalPath, parentFolders, pathProblem } from "./paths.ts";

test.each(["a", "a/b.txt", "a b/c%20d", "..a/b..", ".well-known/x", "~backup", "данные/日本.csv", "é".repeat(512)])(
  "%j names a file",
  (path) => expect(pathProblem(path)).toBeUndefined(),
);

test.each([
  ["", /empty/],
  [`${"é".repeat(512)}a`, /1024 bytes/],
  ["a\0b", /control/],
  ["a\nb", /control/],
  ["a\ud800", /broken/],
  ["a\\b", /backslash/],
  ["/a", /starts with/],
  ["a//b", /empty part/],
  ["a/", /empty part/],
  ["..", /"\.\."/],
  ["a/../b", /"\.\."/],
  ["./a", /"\."/],
])("%j is refused with its cause", (path, cause) => expect(pathProblem(path)).toMatch(cause));

test("a decomposed name and a composed one are the same path", () => {
  expect(canonicalPath("cafe\u0301.html")).toBe("caf\u00e9.html");
  expect(canonicalPath("ﬁle²")).toBe("ﬁle²");
});

test.each([
  ["a", [], "a"],
  ["a/b/c.txt", ["a", "a/b"], "c.txt"],
])("%j has its folders and its name", (path, folders, name) => {
  expect([parentFolders(path), baseName(path)]).toEqual([folders, name]);
});

test("an accepted path stays below the root, and has no other spelling", async () => {
  const path = fc.string({ unit: fc.constantFrom("a", "b", "é", ".", "..", "/", "\\", " ", "\0"), maxLength: 8 });
  await fc.assert(
    fc.property(
      path.filter((each) => !pathProblem(each)),
      (accepted) => {
        expect(posix.resolve("/root", accepted)).toBe(`/root/${accepted}`);
        expect(posix.join(parentFolders(accepted).at(-1) ?? "", baseName(accepted))).toBe(accepted);
        expect(parentFolders(accepted).filter(pathProblem)).toEqual([]);
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});
