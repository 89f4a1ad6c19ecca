import { beforeAll, expect, test } from "vitest";
import { createWorkspace } from "../support/index.ts";
import { filesOf, refused } from "./support.ts";

let workspace: Awaited<ReturnType<typeof createWorkspace>>;
let files: ReturnType<typeof filesOf>;
beforeAll(async () => {
  workspace = await createWorkspace();
  files = filesOf(workspace.editor, workspace.slug);
});

async function readBack(bytes: Uint8Array | string, options?: object) {
  await files.upload("sample", bytes);
  return files.read("sample", options, "totalLines");
}

const CSV = "région;coût\r\nCôte d’Ivoire;12 €\r\nTotal;12\r\n";
const utf16 = (text: string) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8", "utf-8", Buffer.from(CSV)],
  ["CSV UTF-8", "utf-8", Buffer.from(`\ufeff${CSV}`)],
  ["Unicode Text", "utf-16le", utf16(`\ufeff${CSV}`)],
  ["big-endian UTF-16", "utf-16be", utf16(`\ufeff${CSV}`).swap16()],
  ["UTF-16 with no mark", "utf-16le", utf16(CSV)],
  ["big-endian UTF-16 with no mark", "utf-16be", utf16(CSV).swap16()],
  ["CSV on Windows", "windows-1252", Buffer.from(CSV.replace("’", "\x92").replace("€", "\x80"), "latin1")],
])("a file saved as %s gives the text that a person sees", async (_, encoding, bytes) => {
  expect(await readBack(bytes)).toMatchObject({
    content: CSV,
    encoding,
    size: bytes.length,
    endLine: 3,
    totalLines: 3,
  });
  expect(await readBack(bytes, { startLine: 2, endLine: 2 })).toMatchObject({
    content: "Côte d’Ivoire;12 €\r\n",
    startLine: 2,
    endLine: 2,
    totalLines: 3,
  });
});

test.each([
  ["windows-1251", "cceef1eae2e0", "Москва"],
  ["shift_jis", "938c8b9e", "東京"],
])("%s is refused until it is named", async (encoding, hex, content) => {
  const bytes = Buffer.from(hex, "hex");
  expect(await readBack(bytes)).toMatchObject(refused("NOT_UTF8", /Line 1 .*`encoding`/));
  expect(await readBack(bytes, { encoding })).toMatchObject({ content, encoding, message: null });
});

test("what is not text is refused with the reason", async () => {
  expect(await readBack(Buffer.from("504b03041400060008000000", "hex"))).toMatchObject(refused("NOT_UTF8", /NUL/));
  expect(await readBack(Buffer.from("fffe000061000000", "hex"))).toMatchObject(refused("NOT_UTF8", /UTF-32/));
  expect(await readBack(utf16("\ufeffab").subarray(0, 5))).toMatchObject(refused("NOT_UTF8", /utf-16le/));
  expect(await readBack("a", { encoding: "excel" })).toMatchObject(refused("INVALID_INPUT", /"excel"/));
  await files.createFolder("folder");
  expect(await files.read("folder")).toMatchObject(refused("NOT_A_FILE"));
  expect(await files.read("missing", {}, "totalLines")).toMatchObject({ ...refused("NOT_FOUND"), totalLines: null });
});

test("a range may pass the end, but not be backwards", async () => {
  expect(await readBack("a\rb\nc", { startLine: 2, endLine: 9 })).toMatchObject({ content: "b\nc", endLine: 3 });
  expect(await readBack("a\n", { startLine: 5 })).toMatchObject({ success: true, content: "", totalLines: 1 });
  expect(await readBack("")).toMatchObject({ success: true, content: "", size: 0, totalLines: 0 });
  for (const range of [{ startLine: 0 }, { endLine: 0 }, { startLine: 3, endLine: 2 }]) {
    expect(await files.read("sample", range)).toMatchObject(refused("INVALID_RANGE"));
  }
});

test.each(["utf8", "utf16le"] as const)("a range works far into a large %s file", async (encoding) => {
  const row = (n: number) => `${String(n).padStart(12, "0")},é\n`;
  const content = Array.from({ length: 300_000 }, (_, n) => row(n + 1)).join("");
  await files.upload("large.csv", Buffer.from(`\ufeff${content}`, encoding));
  expect(await files.read("large.csv", { startLine: 250_000, endLine: 250_001 }, "totalLines")).toMatchObject({
    content: row(250_000) + row(250_001),
    totalLines: 300_000,
  });
  expect(await files.read("large.csv")).toMatchObject(refused("FILE_TOO_LARGE", /endLine to 65536 /));
  expect((await files.read("large.csv", { endLine: 65_536 })).content === content.slice(0, 65_536 * 15)).toBe(true);
});

test("a line over 1 MiB is refused, and those after it can be read", async () => {
  expect(await readBack(`${"x".repeat(2 ** 21)}\nnext`)).toMatchObject(refused("FILE_TOO_LARGE", /Line 1 alone/));
  expect((await files.read("sample", { startLine: 2 })).content).toBe("next");
});

test("one reply holds a bounded amount of text", async () => {
  await files.upload("full.txt", "x".repeat(2 ** 20));
  const read = `readFileContent(workspaceSlug: "${workspace.slug}", filePath: "full.txt") { size }`;
  const { errors } = await workspace.viewer.raw(`{ ${Array.from({ length: 25 }, (_, n) => `r${n}: ${read}`)} }`);
  expect(errors[0].message).toMatch(/24 MiB/);
});
