import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { declarationIn, declarationOf, readDeclaration } from "./source.ts";

const picked = (path: string, content: BlobPart) => ({ path, file: new File([content], path) });

test("pipeline.json is found among files, in a folder and in a zip, but no deeper", async () => {
  const zip = (path: string) => picked("code.ZIP", zipSync({ [path]: strToU8("\uFEFF{}") }));
  for (const path of ["pipeline.json", "code/pipeline.json"]) {
    expect([await declarationIn([picked(path, "{}")]), await declarationIn([zip(path)])]).toEqual(["{}", "{}"]);
  }
  expect(await declarationIn([zip("code/vendor/pipeline.json")])).toBeUndefined();
});

test("a new version starts from the current declaration, without freezing its defaults", () => {
  const parameters = [
    { code: "year", default: 2025, help: null },
    { code: "area", default: null },
  ];
  const text = declarationOf({ parameters, config: { year: 2025, area: "North" }, timeout: null } as never);
  expect(readDeclaration(text)).toEqual({
    parameters: [{ code: "year", default: 2025 }, { code: "area" }],
    config: { area: "North" },
  });
  expect(() => readDeclaration('{ "params": [] }')).toThrow('has "params"');
});
