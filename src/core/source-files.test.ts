import * as fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { asText, bytesOf, decodeBase64, describeContent, NO_CONTENT, sourceTree, splitLines } from "./source-files.ts";

describe("decodeBase64", () => {
  test("reads what encoders write: padded or not, URL-safe, wrapped in lines", async () => {
    await fc.assert(
      fc.property(fc.uint8Array({ maxLength: 200 }), (bytes) => {
        const standard = Buffer.from(bytes).toString("base64");
        const spellings = [standard, Buffer.from(bytes).toString("base64url"), standard.replace(/.{16}/g, "$&\r\n")];
        for (const text of spellings) expect([...decodeBase64(text, "It")]).toEqual([...bytes]);
      }),
      { seed: 1 },
    );
  });

  test.each([
    ["<h1>Hello</h1>", /^The icon is not valid base64\. Encode/],
    ["abcde", /not valid base64/],
    ["YQ==YQ==", /not valid base64/],
    ["data:image/png;base64,YQ==", /Remove the "data:/],
  ])("refuses %j", (text, message) => expect(() => decodeBase64(text, "The icon")).toThrow(message));
});

test("content is text unless it is marked BASE64, and a refusal names the file", () => {
  expect([...bytesOf({ path: "a", content: "YQ==" })]).toEqual([89, 81, 61, 61]);
  expect([...bytesOf({ path: "a", content: "YQ==", encoding: "BASE64" })]).toEqual([97]);
  expect(() => bytesOf({ path: "logo.png", content: "!", encoding: "BASE64" })).toThrow(/"logo\.png"/);
});

test.each([
  ["UTF-8", Buffer.from("café"), "café"],
  ["a byte-order mark, which is kept", Buffer.from("\ufeffa"), "\ufeffa"],
  ["windows-1252", Buffer.from("café", "latin1"), undefined],
  ["UTF-16", Buffer.from("ab", "utf16le"), undefined],
])("asText of %s", (_, bytes, text) => expect(asText(bytes)).toBe(text));

test("any content, read and written back, has the same bytes", async () => {
  const text = fc.string({ unit: "binary" }).map((each) => Buffer.from(each));
  await fc.assert(
    fc.property(fc.oneof(fc.uint8Array(), text), (bytes) => {
      expect([...bytesOf({ path: "a", ...describeContent(bytes, true) })]).toEqual([...bytes]);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("binary content is given only when asked for", () => {
  expect(describeContent(Uint8Array.of(0), false)).toEqual({ content: null, encoding: "BASE64", lineCount: null });
  expect(describeContent(Buffer.from("a\nb"), false)).toEqual({ content: "a\nb", encoding: "TEXT", lineCount: 2 });
});

test.each([
  ["", []],
  ["a", ["a"]],
  ["a\n", ["a\n"]],
  ["a\r\n\nb\rc", ["a\r\n", "\n", "b\r", "c"]],
])("splitLines(%j)", (text, lines) => expect(splitLines(text)).toEqual(lines));

test("lines join to the text, and each has at most one end", async () => {
  await fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom("a", "\r", "\n") }), (text) => {
      expect(splitLines(text).join("")).toBe(text);
      for (const line of splitLines(text)) expect(line).toMatch(/^a*(\r\n|\r|\n)?$/);
    }),
    { seed: 1, numRuns: 500 },
  );
});

describe("sourceTree", () => {
  test("lists each folder once, in order of path", () => {
    const nodes = sourceTree(["z.txt", "lib/b/c.js", "lib/a.py"], vi.fn());
    expect(nodes.map(({ path, name, type }) => [path, name, type])).toEqual([
      ["lib", "lib", "directory"],
      ["lib/a.py", "a.py", "file"],
      ["lib/b", "b", "directory"],
      ["lib/b/c.js", "c.js", "file"],
      ["z.txt", "z.txt", "file"],
    ]);
  });

  test.each([
    ["a.py", "python"],
    ["a.R", "r"],
    ["a.ts", "typescript"],
    ["a.mjs", "javascript"],
    ["a.yml", "yaml"],
    ["a.png", null],
    ["Makefile", null],
    ["r", null],
  ])("the language of %s is %s", (path, language) => {
    expect(sourceTree([path], vi.fn())[0].language).toBe(language);
  });

  test("fetches a file once, when it is first read, and a folder never", async () => {
    const read = vi.fn(async (path) => describeContent(Buffer.from(path), false));
    const [folder, file] = sourceTree(["a/b", "c"], read);
    expect(await folder.read()).toBe(NO_CONTENT);
    expect(read).not.toHaveBeenCalled();
    expect([(await file.read()).content, (await file.read()).lineCount]).toEqual(["a/b", 1]);
    expect(read.mock.calls).toEqual([["a/b"]]);
  });
});
