import { hash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, posix } from "node:path";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { keyId } from "../../../contracts/keyring.ts";
import { hashOf } from "../../database/migration-state.ts";
import { CliError } from "../../errors.ts";
import { keysIn } from "../key-file.ts";
import { laterMigrations } from "../restore/target.ts";
import { inPieces } from "../streams.ts";
import { MANIFEST, objectPath, ROWS_BYTES, rowsPath, SUMMARY } from "./format.ts";
import { SEAL_BYTES, Seal } from "./seal.ts";
import { openArchive } from "./verify.ts";
import { writeArchive } from "./writer.ts";

const folder = mkdtempSync(join(tmpdir(), "veranda-test-"));
afterAll(() => rmSync(folder, { recursive: true }));
const RUNS = { seed: 7, numRuns: 150 };

const json = (value: unknown) => Buffer.from(JSON.stringify(value));
const manifest = {
  format: 1,
  release: "0.1.0",
  createdAt: "2026-01-02T03:04:05Z",
  source: "",
  migrations: [],
  keyIds: [],
  apps: [],
};
const tables = [{ name: "public.a", columns: [] }];
const ENTRIES = {
  [MANIFEST]: json(manifest),
  "platform/definitions.json": json({ extensions: [], beforeRows: [], tables, afterRows: [], sequences: [] }),
  [rowsPath("platform/", "public.a", 0)]: gzipSync("1\n2"),
  [rowsPath("platform/", "public.a", 1)]: gzipSync("2\n"),
  [objectPath(`${"long/".repeat(60)}é`)]: Buffer.alloc(700, "x"),
  [SUMMARY]: json({ rows: 2, objects: 1, objectBytes: 700 }),
};

let files = 0;
async function written(entries: [string, Buffer][]): Promise<Buffer> {
  const path = join(folder, String(files++));
  await writeArchive(path, async (writer) => {
    for (const [name, bytes] of entries) await writer.add(name, bytes.length, [bytes]);
  });
  return readFileSync(path);
}
const changed = (changes: object) => written(Object.entries({ ...ENTRIES, ...changes }));
const good = await changed({});

/** "intact", or the refusal. Any other error fails the test. */
async function verdictOn(bytes: Uint8Array): Promise<string> {
  const path = join(folder, "given.tar");
  writeFileSync(path, bytes);
  try {
    await using _archive = await openArchive(path, new AbortController().signal);
    return "intact";
  } catch (error) {
    if (error instanceof CliError) return error.message;
    throw error;
  }
}

const place = fc.nat(good.length - 1);
const flipped = fc
  .tuple(place, fc.integer({ min: 1, max: 255 }))
  .map(([at, bits]) => Buffer.from(good.with(at, good[at] ^ bits)));

test("the checksum is that of all but the file's end", async () => {
  expect(await verdictOn(good)).toBe("intact");
  expect(good.subarray(-SEAL_BYTES).toString()).toMatch(`${hash("sha256", good.subarray(0, -SEAL_BYTES))}\n`);
});

test("any changed, missing, added or moved bytes are refused", async () => {
  const spliced = fc
    .tuple(place, place, fc.uint8Array())
    .map(([from, to, added]) => Buffer.concat([good.subarray(0, from), added, good.subarray(to)]));
  const damage = fc.oneof(
    flipped,
    spliced,
    place.map((end) => good.subarray(0, end)),
    fc.constant(Buffer.concat([good, good])),
  );
  const isRefused = async (bytes: Buffer) =>
    expect(await verdictOn(bytes)).toMatch(/is damaged|is not a Veranda backup|has format/);
  await fc.assert(
    fc.asyncProperty(
      damage.filter((bytes) => !bytes.equals(good)),
      async (bytes) => void (await isRefused(bytes)),
    ),
    RUNS,
  );
});

test("damage under a checksum that fits it ends in a verdict", async () => {
  await fc.assert(
    fc.asyncProperty(flipped, async (bytes) => {
      const seal = new Seal();
      seal.add(bytes);
      seal.finish().bytes.copy(bytes, bytes.length - SEAL_BYTES);
      expect(await verdictOn(bytes)).toMatch(/^intact$|is damaged|is not a Veranda backup|has format/);
    }),
    RUNS,
  );
});

test("entries that are reordered or left out are refused", async () => {
  const all = Object.entries(ENTRIES);
  const others = fc
    .shuffledSubarray(all, { minLength: all.length - 1 })
    .filter((some) => all.some((entry, at) => entry !== some[at]));
  const some = fc.oneof(
    others,
    fc.nat(all.length - 1).map((at) => all.toSpliced(at, 1)),
  );
  await fc.assert(
    fc.asyncProperty(some, async (entries) => (await verdictOn(await written(entries))) !== "intact"),
    { ...RUNS, numRuns: 40 },
  );
});

test.for([
  [
    "a later format",
    () => changed({ [MANIFEST]: json({ format: 2, release: "3.0.0" }) }),
    /has format 2, from Veranda 3.0.0/,
  ],
  ["a bad manifest", () => changed({ [MANIFEST]: json({ ...manifest, apps: 1 }) }), /"apps" is missing or wrong/],
  [
    "a bomb",
    () => changed({ [rowsPath("platform/", "public.a", 0)]: gzipSync(Buffer.alloc(ROWS_BYTES + 1)) }),
    /is damaged/,
  ],
  ["another tar file", () => written([["notes.txt", Buffer.from("a")]]), /is not a Veranda backup/],
  ["an empty file", () => Buffer.alloc(0), /is not a Veranda backup/],
  ["a compressed copy", () => gzipSync(good), /compressed with gzip. Unpack it/],
])("%s is refused", async ([, make, message]) => {
  expect(await verdictOn(await make())).toMatch(message);
});

test("an archive's migrations must be among this release's", () => {
  const ours = [1, 2].map((when) => ({ name: `m${when}`, when, sql: `select ${when}` }));
  const applied = (...whens: number[]) => whens.map((when) => ({ when, hash: hashOf(`select ${when}`) }));
  const later = (migrations) => laterMigrations({ path: "b.tar", manifest: { ...manifest, migrations } }, ours);
  expect(later(applied(1))).toEqual([ours[1]]);
  expect(() => later(applied(1, 2, 3))).toThrow(/newer than this release's. Upgrade/);
  expect(() => later(applied(1, 3))).toThrow(/migrations that this one lacks/);
  expect(() => later([{ when: 1, hash: "other" }])).toThrow(/its m1 differs/);
});

test("any key has a path that stays in its folder, and gives the key back", () => {
  const key = fc
    .array(fc.constantFrom("/", ".", "..", "%", "a", "é", "\\", "\n", " "), { minLength: 1 })
    .map((parts) => parts.join(""));
  fc.assert(
    fc.property(key, (text) => {
      const path = objectPath(text);
      expect([posix.normalize(path), path.endsWith("/"), decodeURIComponent(path)]).toEqual([
        path,
        false,
        `objects/${text}`,
      ]);
    }),
    RUNS,
  );
});

test("bytes are cut and hashed alike, however they arrive", async () => {
  const chunks = fc.array(fc.uint8Array({ maxLength: 2000, size: "max" }), { maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(chunks, fc.integer({ min: 100, max: 3000 }), async (given, size) => {
      const [whole, pieces, seal] = [Buffer.concat(given), await Array.fromAsync(inPieces(given, size)), new Seal()];
      expect(Buffer.concat(pieces).equals(whole)).toBe(true);
      expect(pieces.slice(0, -1).every(({ length }) => length === size)).toBe(true);
      for (const chunk of given) seal.add(chunk);
      expect(seal.finish().checksum).toBe(hash("sha256", whole.subarray(0, -SEAL_BYTES)));
    }),
    { ...RUNS, numRuns: 50 },
  );
});

const KEY = "k3y-of_the-installation-0123456789abcdefghi";
test.for([
  Buffer.from(`\ufeff${KEY}\r\n`),
  Buffer.from(`\ufeff${KEY}\r\n`, "utf16le"),
  Buffer.from(`\ufeff${KEY}\r\n`, "utf16le").swap16(),
  Buffer.from(`VERANDA_ENCRYPTION_KEY=${KEY}`),
  json({ keys: { signing: [`${KEY}2`], encryption: [KEY] } }),
])("a key is found however its file was saved (%#)", (bytes) => {
  expect(keysIn(bytes, [keyId(KEY)])).toEqual([KEY]);
});
