import * as fc from "fast-check";
import { expect, test } from "vitest";
import { selectSiteFiles } from "../../src/contracts/site-files.ts";
import { resolvePath } from "./resolve-path.ts";

const resolve = (pathname: string, paths: string[]) =>
  resolvePath(pathname, (path) => (paths.includes(path) ? { path, sha256: "", size: 0 } : undefined));

test.each([
  ["/", { kind: "file", file: { path: "index.html" } }],
  ["/docs/", { kind: "file", file: { path: "docs/index.html" } }],
  ["/docs", { kind: "folder" }],
  ["/Docs/", { kind: "missing", path: "Docs/" }],
  ["/index.html/", { kind: "missing" }],
  ["/docs%2F..%2Findex.html", { kind: "missing" }],
  ["/%E0%A4", { kind: "invalid" }],
])("%s", async (pathname, resolution) => {
  expect(await resolve(pathname, ["index.html", "docs/index.html"])).toMatchObject(resolution);
});

test("every file that can be published is reached by its name, composed or not", async () => {
  const names = fc.string({ unit: fc.constantFrom(..."ab%20 #?+&.~éü한/", "e\u0301"), minLength: 1 });
  await fc.assert(
    fc.asyncProperty(names, fc.constantFrom("NFC", "NFD"), async (name, form) => {
      const [file] = selectSiteFiles([{ path: name }]).files ?? [];
      fc.pre(file !== undefined);
      const url = new URL(file.path.normalize(form).split("/").map(encodeURIComponent).join("/"), "http://host/");
      expect(await resolve(url.pathname, [file.path])).toMatchObject({ file });
    }),
    { seed: 1, numRuns: 500 },
  );
});
