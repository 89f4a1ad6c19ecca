import { expect, test } from "vitest";
import { buildTree, filesAt, visibleRows } from "./tree-rows.ts";

const PATHS = ["index.html", "js/10.js", "js/2.js", "js/lib/a.js", "js.map", "a.css"];

test.each([
  [[], ["js", "a.css", "index.html", "js.map"]],
  [["js/lib"], ["js", "a.css", "index.html", "js.map"]],
  [["js"], ["js", "js/lib", "js/2.js", "js/10.js", "a.css", "index.html", "js.map"]],
])("with %j open, the rows are %j", (open, rows) => {
  expect(visibleRows(buildTree(PATHS), new Set(open)).map(({ path }) => path)).toEqual(rows);
});

test("a folder does not hold a file whose name only starts like it", () => {
  const files = new Map(PATHS.map((path) => [path, ""]));
  expect(filesAt(files, "js").map(([path]) => path)).toEqual(["js/10.js", "js/2.js", "js/lib/a.js"]);
});
