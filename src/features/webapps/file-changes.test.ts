import * as fc from "fast-check";
import { expect, test } from "vitest";
import { byPath, changesBetween, withChanges, withEdits } from "./file-changes.ts";

const filesOf = (contents) => Object.entries(contents).map(([path, sha256]) => ({ path, sha256, size: sha256.length }));
const site = fc
  .dictionary(fc.constantFrom("a", "b", "c/d", "c/e", "f"), fc.constantFrom("1", "22", "333"))
  .map(filesOf);

test("the changes between two sites turn the first into the second, and touch nothing else", async () => {
  const holds = fc.property(site, site, site, (before, after, other) => {
    const changes = changesBetween(before, after);
    expect(withChanges(before, changes).sort(byPath)).toEqual(after.toSorted(byPath));
    expect(changesBetween(after, after)).toEqual([]);
    const untouched = (files) => files.filter(({ path }) => !changes.some((change) => change.path === path));
    expect(untouched(withChanges(other, changes))).toEqual(untouched(other));
  });
  await fc.assert(holds, { seed: 5 });
});

test("deleting a folder spares the files whose names merely begin like it, and those that are added", () => {
  const files = filesOf({ "css/a": "1", "css/b": "1", "css.txt": "1" });
  expect(withEdits(files, filesOf({ "css/b": "22" }), ["./css/"])).toEqual(filesOf({ "css.txt": "1", "css/b": "22" }));
});
