import { Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } from "@zip.js/zip.js";
import * as fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { fileFromBlob, prepareSite, readZip, TransferError } from "./index.ts";

const page = strToU8("<h1>Hello</h1>");
const symlink = [strToU8("/etc/passwd"), { os: 3, attrs: 0o120777 << 16 }];
const open = (zip) => readZip(fileFromBlob("site.zip", new Blob([zip])));

async function unpack(zip) {
  const { files, ...site } = prepareSite(await open(zip));
  const read = async (file) => [file.path, Buffer.from(await file.read(0, file.size)).toString()];
  return { ...site, files: Object.fromEntries(await Promise.all(files.map(read))) };
}

async function written(options, files = { "index.html": page }) {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false, ...options });
  for (const [name, bytes] of Object.entries(files)) await writer.add(name, new Uint8ArrayReader(bytes));
  return writer.close();
}

/** Changes a 32-bit field of the last entry's record in the central directory. */
function declaring(zip, at: number, value: number) {
  const bytes = Buffer.from(zip);
  bytes.writeUInt32LE(value, bytes.lastIndexOf("PK\x01\x02") + at);
  return bytes;
}
const [CRC, PACKED_SIZE, SIZE, OFFSET] = [16, 20, 24, 42];

test("reads backslashes, folder entries, decomposed names and empty files", async () => {
  const none = new Uint8Array();
  const zip = zipSync({
    "index.html": page,
    "css\\": none,
    "css\\site.css": strToU8("a{}"),
    "empty/": none,
    "cafe\u0301.html": none,
  });
  expect((await unpack(zip)).files).toEqual({ "index.html": "<h1>Hello</h1>", "css/site.css": "a{}", "café.html": "" });
});

test("drops macOS's metadata, the lone wrapper, its veranda.json, and links that are never read", async () => {
  const zip = zipSync({
    "site/index.html": page,
    "site/veranda.json": page,
    "site/data/veranda.json": page,
    "site/node_modules/.bin/vite": symlink,
    "__MACOSX/site/._index.html": page,
    ".DS_Store": page,
  });
  const { files, skipped, wrapper } = await unpack(zip);
  expect(Object.keys(files)).toEqual(["index.html", "data/veranda.json"]);
  expect(skipped).toEqual([".DS_Store", "__MACOSX", "node_modules", "veranda.json"]);
  expect(wrapper).toBe("site");
});

test.each([
  ["UTF-8 that does not say so", "caf\xc3\xa9", "café.txt"],
  ["code page 437", "caf\x82s", "cafés.txt"],
])("reads a name in %s", async (_, raw, path) => {
  const zip = Buffer.from(zipSync({ "index.html": page, "XXXXX.txt": page })).toString("latin1");
  expect((await unpack(Buffer.from(zip.replaceAll("XXXXX", raw), "latin1"))).files).toHaveProperty([path]);
});

test.each([{ zip64: true }, { dataDescriptor: true }, { level: 0 }])("reads a zip written with %j", async (options) => {
  expect((await unpack(await written(options))).files).toEqual({ "index.html": "<h1>Hello</h1>" });
});

const withZeros = () => zipSync({ "index.html": page, "z.bin": new Uint8Array(100_000) });

test.each([
  [/"\.\.\/x" has a "\." or "\.\."/, () => zipSync({ "index.html": page, "../x": page })],
  [/"\.\.\/index\.html"/, () => zipSync({ "../index.html": page })],
  [/"\.\.\/x"/, () => zipSync({ "site/index.html": page, "site/../x": page })],
  [/"key" is a symbolic link/, () => zipSync({ "index.html": page, key: symlink })],
  [/"café" and "cafe\\u\{301\}"/, () => zipSync({ "s/index.html": page, "s/café": page, "s/cafe\u0301": page })],
  [/"index.html" is encrypted/, () => written({ password: "secret" })],
  [/"index.html" is encrypted/, () => written({ password: "secret", zipCrypto: true })],
  [/"z.bin" uses a compression other/, () => declaring(withZeros(), 8, 12 << 16)],
  [/"z.bin" is larger than 2 GiB/, () => declaring(withZeros(), SIZE, 2 ** 31 + 1)],
  [/"z.bin" expands past the 10 bytes/, () => declaring(withZeros(), SIZE, 10)],
  [/"z.bin" is damaged/, () => declaring(withZeros(), SIZE, 100_001)],
  [/"z.bin" is damaged/, () => declaring(withZeros(), CRC, 1)],
  [/"z.bin" is damaged/, () => declaring(withZeros(), OFFSET, 1)],
  [/"z.bin" overlaps another/, () => declaring(withZeros(), PACKED_SIZE, 5000)],
  [/"site.zip" is not a whole zip/, () => withZeros().subarray(0, -30)],
  [/"site.zip" is not a whole zip/, () => page],
  [/"site.zip" is not a whole zip/, () => new Uint8Array()],
  [/needs an index\.html/, () => zipSync({})],
  [/There is one in "a"/, () => zipSync({ "a/index.html": page, "b/index.html": page })],
])("refuses with %s", async (message, make) => {
  await expect(unpack(await make())).rejects.toThrow(message);
});

test("an entry gives the right bytes for ranges in any order, also at once", async () => {
  const content = Buffer.from(Array.from({ length: 40_000 }, (_, index) => (index * 7919) % 10_007).join());
  const range = fc.tuple(fc.nat(content.length), fc.nat(content.length)).map((ends) => ends.sort((a, b) => a - b));
  const zips = [0, 6].map((level) => zipSync({ a: content }, { level }));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...zips), fc.array(range, { maxLength: 4 }), async (zip, ranges) => {
      const [file] = await open(zip);
      const matches = async ([start, end]) => content.subarray(start, end).equals(await file.read(start, end));
      expect(await Promise.all(ranges.map(matches))).not.toContain(false);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("a damaged byte gives a clear refusal, or the true content", async () => {
  const zip = zipSync({ "index.html": page });
  await fc.assert(
    fc.asyncProperty(fc.nat(zip.length - 1), fc.nat(255), async (at, byte) => {
      const outcome = await unpack(zip.with(at, byte)).catch((error) => error);
      if (!(outcome instanceof TransferError)) expect(outcome.files).toEqual({ "index.html": "<h1>Hello</h1>" });
    }),
    { seed: 1, numRuns: 300 },
  );
});
