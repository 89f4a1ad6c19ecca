import { expect, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { pathProblem } from "../../src/contracts/paths.ts";
import { applyHeaders } from "../../src/contracts/routing/apply-headers.ts";
import { resolveRequest } from "../../src/contracts/routing/resolve.ts";
import { loadRules, NO_RULES } from "../../src/contracts/routing/rules.ts";
import { versionProblem } from "../../src/contracts/site-files.ts";
import { readPartList } from "../../src/core/multipart/part-list.ts";
import { cleanDescription, cleanName, cleanWebAddress } from "../../src/core/text.ts";
import { uploadSize } from "../../src/core/uploads.ts";
import { checkArchiveLimits } from "../../src/features/webapps/archives.ts";
import { cleanSettings } from "../../src/features/webapps/settings.ts";
import { decodeInlineFiles } from "../../src/features/webapps/versions.ts";
import { MEMORY } from "../../workers/edge/memory.ts";
import { boundary, cutOff, raise, shares, textOfBytes, times } from "./boundary.ts";

const siteOf = (sizes: number[]) => sizes.map((size, place) => ({ path: place ? `${place}.txt` : "index.html", size }));
const emptyFiles = (count: number) => siteOf(Array(count).fill(0));
const checkSite = (files) => raise(versionProblem(files));

boundary("webappFiles", /at most 50000 files/, (count) => checkSite(emptyFiles(count)));
boundary("webappBytes", /at most 5 GiB, and this one has 1 B more/, (bytes) =>
  checkSite(siteOf(shares(bytes, LIMITS.fileBytes))),
);
boundary("fileBytes: in a webapp", /larger than 2 GiB/, (bytes) => checkSite(siteOf([bytes])));
boundary("archiveFiles", /at most 5000 files/, (count) => checkArchiveLimits(emptyFiles(count)));
boundary("archiveBytes", /256 MiB/, (bytes) => checkArchiveLimits(siteOf(shares(bytes, 1e8))));
boundary("inlineFiles", /at most 2000 files/, (count) =>
  decodeInlineFiles(emptyFiles(count).map(({ path }) => ({ path, content: "" }))),
);
boundary("pathBytes", /longer than 1024 bytes/, (bytes) => raise(pathProblem(textOfBytes(bytes))));
boundary("nameLength", /over 200 characters/, (length) => cleanName("é".repeat(length)));
boundary("descriptionLength", /over 10000 characters/, (length) => cleanDescription("é".repeat(length)));
boundary("urlLength", /at most 8000 characters/, (length) =>
  cleanWebAddress("http://a.localhost/".padEnd(length, "a")),
);
boundary("iconBytes", /at most 128 KiB/, (bytes) =>
  cleanSettings({ icon: "data:image/png;base64,".padEnd(bytes, "A") }),
);

function startParts(size: number, partSize: number) {
  const body = JSON.stringify({ size, partSize, parts: shares(size, partSize).map(() => "0".repeat(64)) });
  const headers = { "content-length": String(body.length) };
  return readPartList(new Request("http://localhost", { method: "POST", headers, body }));
}

boundary("uploadBytes: of a PUT", /at most 100 MB/, (bytes) =>
  uploadSize({ headers: new Headers({ "content-length": String(bytes) }) }),
);
boundary("uploadBytes: of a part", /5 MiB to 100 MB/, (bytes) => startParts(2e8, bytes));
boundary("minPartBytes", /5 MiB to 100 MB/, (bytes) => startParts(2e8, bytes), -1);
boundary("fileBytes: in parts", /at most 2 GiB/, (bytes) => startParts(bytes, LIMITS.minPartBytes));

async function readRules(name: string, text: string) {
  const bytes = Buffer.from(text);
  const { rules, problems } = await loadRules(
    (path) => (path === name ? { size: bytes.length } : undefined),
    () => bytes,
  );
  raise(problems[0]);
  return rules;
}

for (const [name, rule] of Object.entries({
  _redirects: (from: string, to = "") => `${from} /to${to}\n`,
  _headers: (from: string, to = "") => `${from}\n  X-To: /to${to}\n`,
})) {
  const read = (lines: string[]) => readRules(name, lines.join(""));
  boundary(`ruleFileBytes: ${name}`, /larger than 512 KiB/, (bytes) => read([rule("/a").padEnd(bytes, "#")]));
  boundary(`rules: ${name}`, /more than 5000 rules/, (count) => read(times(count, (n) => rule(`/${n}`))));
  boundary(`wildcardRules: ${name}`, /more than 200 rules/, (count) => read(times(count, (n) => rule(`/${n}/*`))));
  boundary(`rulePlaceholders: ${name}`, /more than 10 placeholders/, (count) =>
    read([rule("/:a", "/:a".repeat(count))]),
  );
  boundary(`ruleLineLength: ${name}`, /longer than 8192 characters/, (length) => {
    const shortest = rule("/a").trim().split("\n").at(-1).trim();
    return read([rule("/a", "x".repeat(length - shortest.length))]);
  });
}

cutOff("ruleHeaderBytes", async (bytes) => {
  const lines = shares(bytes, 8000).map((size, place) => `  x-${place}: ${"v".repeat(size - "x-0".length)}`);
  const rules = await readRules("_headers", ["/*", ...lines].join("\n"));
  const headers = applyHeaders(new Headers(), rules, new URL("http://a.localhost/"), { isPublic: true });
  return [...headers].length === lines.length;
});

function resolve(path: string, only?: string) {
  const find = (each: string) => (each === only ? { path: each } : undefined);
  const routing = { find, findHashed: find, rules: NO_RULES, singlePage: false };
  return resolveRequest(new URL(path, "http://a.localhost"), () => undefined, routing);
}

cutOff("requestPathLength", async (length) => (await resolve("/".padEnd(length, "é"))).kind !== "invalid");
cutOff("notFoundPageDepth", async (depth) => {
  const folder = "a/".repeat(depth);
  return (await resolve(`/${folder}gone`, `${folder}404.html`)).kind === "file";
});

test("the edge's caches add up to its memory", () => {
  expect(Object.values(MEMORY).reduce((sum, bytes) => sum + bytes)).toBeCloseTo(LIMITS.edgeMemoryBytes);
});
