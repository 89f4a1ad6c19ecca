import * as fc from "fast-check";
import { strFromU8, unzipSync, Zip, ZipDeflate, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../contracts/limits.ts";
import { Refusal } from "../../core/errors.ts";
import { packSource } from "./source.ts";

// Each holds a pipeline.py. They were made by `zip -fz`, `zip -P` and Python's ZIP_BZIP2.
const ZIP64 =
  "UEsDBC0AAAAIAMd4lV0jW1Zo//////////8LABQAcGlwZWxpbmUucHkBABAANgAAAAAAAAAOAAAAAAAAACsoyswr0TDU5CoghQEAUEsBAh4DLQAAAAgAx3iVXSNbVmgOAAAA/////wsADAAAAAAAAQAAAKSBAAAAAHBpcGVsaW5lLnB5AQAIADYAAAAAAAAAUEsGBiwAAAAAAAAAHgMtAAAAAAAAAAAAAQAAAAAAAAABAAAAAAAAAEUAAAAAAAAASwAAAAAAAABQSwYHAAAAAJAAAAAAAAAAAQAAAFBLBQYAAAAAAQABAEUAAAD/////AAA=";
const ENCRYPTED =
  "UEsDBBQACQAIAMd4lV0jW1ZoGgAAADYAAAALAAAAcGlwZWxpbmUucHmerksyyfxyoJ3QCfBbJ7Yhb0ERFOPNkCw6MFBLBwgjW1ZoGgAAADYAAABQSwECHgMUAAkACADHeJVdI1tWaBoAAAA2AAAACwAAAAAAAAABAAAApIEAAAAAcGlwZWxpbmUucHlQSwUGAAAAAAEAAQA5AAAAUwAAAAAA";
const BZIP2 =
  "UEsDBC4AAAAMAMZ4lV0jW1ZoOwAAADYAAAALAAAAcGlwZWxpbmUucHlCWmg5MUFZJlNZfQ4EdwAAFNmAABAAYCAAACFUACAAMQZMQIommnqWMHBwYOjowYPxdyRThQkH0OBHcFBLAQIuAy4AAAAMAMZ4lV0jW1ZoOwAAADYAAAALAAAAAAAAAAAAAACkgQAAAABwaXBlbGluZS5weVBLBQYAAAAAAQABADkAAABkAAAAAAA=";

const named = (paths) => Object.fromEntries(paths.map((path) => [path, Buffer.from(path)]));
const fromZip = (zip) => packSource({ zipfile: Buffer.from(zip).toString("base64") });
const contents = ({ zip }) => Object.entries(unzipSync(zip)).map(([path, bytes]) => [path, strFromU8(bytes)]);
const DIRECTORY_RECORD = Buffer.from("PK\x01\x02");

describe.each([
  ["files", (paths) => packSource({ files: paths.map((path) => ({ path, content: path })) })],
  ["a zip", (paths) => fromZip(zipSync(named(paths)))],
])("source given as %s", (_, pack) => {
  test.each([
    [["pipeline.py", "lib/a.py"], ["pipeline.py", "lib/a.py"], []],
    [["./pipeline.mjs", "lib\\a.mjs"], ["pipeline.mjs", "lib/a.mjs"], []],
    [["pipeline.py", "cafe\u0301.csv", "__proto__"], ["pipeline.py", "caf\u00e9.csv", "__proto__"], []],
    [["a/b/pipeline.py", "a/b/c/d.py"], ["pipeline.py", "c/d.py"], []],
    [
      ["job/pipeline.py", "__MACOSX/job/._pipeline.py", "job/.DS_Store"],
      ["pipeline.py"],
      ["__MACOSX", "job/.DS_Store"],
    ],
    [["pipeline.py", ".env", ".git/HEAD", "__pycache__/a.pyc"], ["pipeline.py"], [".env", ".git", "__pycache__"]],
  ])("%j is stored as %j", (paths, stored, skipped) => {
    const source = pack(paths);
    expect(contents(source)).toEqual(stored.map((path, index) => [path, paths[index]]));
    expect(source).toMatchObject({ entryPoint: stored[0], skipped });
  });

  test.each([
    [["pipeline.py", "../x"], /"\.\.\/x" has a "\." or "\.\." part/],
    [["pipeline.py", "a\\..\\..\\x"], /"\.\." part/],
    [["pipeline.py", "C:\\x"], /drive/],
    [["pipeline.py", "a/b", "a\\b"], /"a\/b" and "a\\\\b" are the same path/],
    [["pipeline.py", "a", "a/b"], /both a file and the folder/],
    [["pipeline.py", "pipeline.mjs"], /both a pipeline\.mjs and a pipeline\.py/],
    [["main.py"], /needs a pipeline\.mjs or a pipeline\.py at its root\. Add one/],
    [["README.md", "src/Pipeline.py"], /Move or rename "src\/Pipeline\.py"/],
    [[".env"], /at its root/],
  ])("%j is refused", (paths, message) => expect(() => pack(paths)).toThrow(message));

  test("holds a limited number of files, not counting those left out", () => {
    const paths = ["pipeline.py", ...Array.from({ length: LIMITS.pipelineFiles - 1 }, (_, index) => `f${index}`)];
    expect(contents(pack([...paths, ".git/HEAD"]))).toHaveLength(LIMITS.pipelineFiles);
    expect(() => pack([...paths, "more"])).toThrow(/at most 2000 files.*"more"/);
  });
});

test.each([
  [{}, /needs its source/],
  [{ zipfile: ZIP64, files: [{ path: "pipeline.py", content: "" }] }, /not both/],
  [{ zipfile: "data:application/zip;base64,UEsD" }, /prefix/],
  [{ zipfile: btoa("print('this is a script, not an archive')") }, /not a whole zip/],
  [{ zipfile: ZIP64.slice(0, 120) }, /not a whole zip/],
  [{ zipfile: ENCRYPTED }, /"pipeline\.py" is encrypted/],
  [{ zipfile: BZIP2 }, /other than deflate/],
])("an unusable upload is refused with its cause (%#)", (upload, message) => {
  expect(() => packSource(upload)).toThrow(message);
});

describe("a zip", () => {
  test("may be in the zip64 format", () => {
    expect(contents(packSource({ zipfile: ZIP64 }))).toEqual([["pipeline.py", "print(1)\n".repeat(6)]]);
  });

  test("may be streamed, and hold folders, empty files and another zip", () => {
    const workbook = zipSync(named(["xl/workbook.xml"]));
    const chunks = [];
    const zip = new Zip((_, chunk) => chunks.push(chunk));
    for (const [path, bytes] of Object.entries({ "a/": [], "a/b.xlsx": workbook, "pipeline.py": [] })) {
      const file = new ZipDeflate(path, { level: 0 });
      zip.add(file);
      file.push(Uint8Array.from(bytes), true);
    }
    zip.end();
    expect({ ...unzipSync(fromZip(Buffer.concat(chunks)).zip) }).toEqual({
      "a/b.xlsx": workbook,
      "pipeline.py": new Uint8Array(),
    });
  });

  test("may have UTF-8 names that are not marked as such", () => {
    const zip = Buffer.from(zipSync(named(["données.csv", "pipeline.py"])));
    zip.writeUInt16LE(0, zip.indexOf(DIRECTORY_RECORD) + 8);
    expect(contents(fromZip(zip))[0][0]).toBe("données.csv");
  });

  test("holds no symbolic link, except among what is left out", () => {
    const link = [Buffer.from("elsewhere"), { os: 3, attrs: 0o120777 << 16 }];
    expect(() => fromZip(zipSync({ ...named(["pipeline.py"]), data: link }))).toThrow(/"data" is a symbolic link/);
    expect(fromZip(zipSync({ ...named(["pipeline.py"]), ".venv/python": link })).skipped).toEqual([".venv"]);
  });

  test("cannot expand past the limit, whatever size it declares", () => {
    const zip = Buffer.from(zipSync({ big: new Uint8Array(LIMITS.pipelineBytes + 1), ...named(["pipeline.py"]) }));
    expect(() => fromZip(zip)).toThrow(/16 MiB unpacked, and "big"/);
    zip.writeUInt32LE(100, zip.indexOf(DIRECTORY_RECORD) + 24);
    expect(() => fromZip(zip)).toThrow(/"big" does not match its declared size/);
  });

  test("cannot use the same bytes for many entries", () => {
    const zip = Buffer.from(zipSync({ a: new Uint8Array(5000), ...named(["pipeline.py"]) }, { level: 0 }));
    const second = zip.lastIndexOf(DIRECTORY_RECORD);
    zip.writeUInt32LE(5000, second + 20);
    zip.writeUInt32LE(0, second + 42);
    expect(() => fromZip(zip)).toThrow(/overlaps/);
  });

  test("keeps any bytes, at any level of compression", async () => {
    const bytes = fc.tuple(fc.uint8Array({ maxLength: 20_000, size: "max" }), fc.integer({ min: 1, max: 30 }));
    await fc.assert(
      fc.property(bytes, fc.constantFrom(0, 1, 9), ([piece, times], level) => {
        const data = Buffer.concat(Array(times).fill(piece));
        const stored = unzipSync(fromZip(zipSync({ "pipeline.py": data }, { level })).zip);
        expect(data.equals(stored["pipeline.py"])).toBe(true);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  test("with any byte damaged is refused, or still gives the true content", async () => {
    const text = "print('hello')\n".repeat(20);
    const whole = zipSync({ "pipeline.py": Buffer.from(text) }, { mtime: "2026-01-01" });
    await fc.assert(
      fc.property(fc.nat(whole.length - 1), fc.integer({ min: 1, max: 255 }), (at, flip) => {
        const read = () => {
          try {
            return contents(fromZip(whole.with(at, whole[at] ^ flip)));
          } catch (error) {
            if (!(error instanceof Refusal)) throw error;
          }
        };
        expect([undefined, [["pipeline.py", text]]]).toContainEqual(read());
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});
