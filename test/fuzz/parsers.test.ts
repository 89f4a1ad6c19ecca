import { Script } from "node:vm";
import { zipSync } from "fflate";
import { GraphQLError } from "graphql";
import { expect, test } from "vitest";
import { fullName, parseReference } from "../../orchestrator-agent/docker/references.ts";
import { demultiplex, jsonLines } from "../../orchestrator-agent/docker/streams.ts";
import { CliError } from "../../src/cli/errors.ts";
import { parseSettings } from "../../src/cli/project/settings.ts";
import { readAppManifest } from "../../src/contracts/app-manifest.ts";
import { RouteTable } from "../../src/contracts/app-routes.ts";
import { planDelivery } from "../../src/contracts/conditional.ts";
import { LIMITS } from "../../src/contracts/limits.ts";
import { pathProblem } from "../../src/contracts/paths.ts";
import { applyHeaders } from "../../src/contracts/routing/apply-headers.ts";
import { charsetOf } from "../../src/contracts/routing/encodings.ts";
import { isHashedAsset } from "../../src/contracts/routing/file-kinds.ts";
import { parseHeaders } from "../../src/contracts/routing/headers.ts";
import { inject } from "../../src/contracts/routing/inject.ts";
import { parseRedirects } from "../../src/contracts/routing/redirects.ts";
import { resolveRequest } from "../../src/contracts/routing/resolve.ts";
import { selectSiteFiles } from "../../src/contracts/site-files.ts";
import { Refusal } from "../../src/core/errors.ts";
import { cleanSchedule } from "../../src/features/pipelines/cron.ts";
import { packSource } from "../../src/features/pipelines/source.ts";
import { parseWithinLimits } from "../../src/graphql/limits.ts";
import { LEGACY, MODERN, readFrame } from "../../src/graphql/live/dialects.ts";
import { Dice, ROUNDS, SEED, shown } from "./dice.ts";
import { asTarget, mutateBytes, mutateFile, mutateJson, mutateText, SYNTAX } from "./mutations.ts";
import * as samples from "./samples.ts";

const LONG = { timeout: 60_000 * ROUNDS };
/** Of CPU, which a busy machine does not inflate. Work that grows with the square of these inputs takes far more. */
const HANG_MS = 1000;
const CALL = new Script("parse()");

/** The script's timeout ends a regular expression that would never return, which Vitest's cannot. */
async function survives<Input>(input: Input, parse: (input: Input) => unknown): Promise<void> {
  const before = process.threadCpuUsage();
  try {
    Object.assign(globalThis, { parse: () => parse(input) });
    await CALL.runInThisContext({ timeout: 30_000 });
    expect(process.threadCpuUsage(before).user / 1000, "milliseconds of CPU").toBeLessThan(HANG_MS);
  } catch (cause) {
    throw new Error(`With seed ${SEED}, on ${shown(input)}`, { cause });
  }
}

const find = (path: string) => (Object.hasOwn(samples.SITE, path) ? { path } : undefined);

async function serve({ redirects = samples.REDIRECTS, headers = samples.HEADERS, paths = samples.SITE_PATHS }) {
  const rules = {
    redirects: parseRedirects(Buffer.from(redirects)).table,
    headers: parseHeaders(Buffer.from(headers)).table,
  };
  for (const path of paths) {
    const url = new URL(`http://site.localhost${path}`);
    const answer = await resolveRequest(url, () => undefined, { find, findHashed: find, rules, singlePage: true });
    if (answer.kind === "redirect") expect(answer.location).toMatch(/^[!-~]+$/);
    applyHeaders(new Headers(), rules, url, { isPublic: url.search === "", isPreview: true, scriptHash: "'sha256-a'" });
  }
}

function readManifest(given: unknown) {
  const manifest = readAppManifest(given);
  if (Array.isArray(manifest)) return expect(manifest).not.toEqual([]);
  expect(readAppManifest(JSON.parse(JSON.stringify(manifest))), "what is stored reads the same").toEqual(manifest);
  new RouteTable(manifest.api?.routes ?? []).match("GET", "/notes/1");
}

/** A parser that refuses by throwing. An error of any other class, a subclass included, is a fault. */
const refusingWith =
  (parse: (input) => unknown, ...classes: unknown[]) =>
  (input: unknown) => {
    try {
      parse(input);
    } catch (error) {
      if (!classes.includes(error.constructor)) throw error;
    }
  };

const readSiteSettings = refusingWith((given) => parseSettings(given, "veranda.json"), CliError);
const readSchedule = refusingWith((text) => cleanSchedule(text, new Date("2026-01-01")), Refusal);
const readPipelineZip = refusingWith((zip) => packSource({ zipfile: zip.toString("base64") }), Refusal);
const readQuery = refusingWith(parseWithinLimits, Refusal, GraphQLError);
const readSocketFrame = refusingWith(({ isLegacy, text }) => readFrame(isLegacy ? LEGACY : MODERN, text), Error);

function socketFrame(dice: Dice, damage: (frame: object) => string) {
  const isLegacy = dice.oneIn(2);
  return { isLegacy, text: damage(dice.pick(samples.socketFrames(isLegacy, "a"))) };
}

function readPath(path: string) {
  if (!pathProblem(path)) expect(path).not.toMatch(/^\/|(^|\/)\.\.?(\/|$)|[\\\0]/);
  selectSiteFiles([{ path }]);
}

async function readDockerStream(chunks: Buffer[]) {
  const output = Buffer.concat(await Array.fromAsync(demultiplex(chunks)));
  const whole = Buffer.concat(await Array.fromAsync(demultiplex([Buffer.concat(chunks)])));
  expect(output.equals(whole), "the cuts make no difference").toBe(true);
  expect(await Array.fromAsync(jsonLines(chunks))).toEqual(await Array.fromAsync(jsonLines([Buffer.concat(chunks)])));
}

const routes = new RouteTable(readAppManifest(samples.appManifest("notes")).api.routes);
const readPage = (bytes: Buffer) => [charsetOf(bytes, true), inject(bytes, "<script></script>")];
const readImage = (name: string) => fullName(parseReference(name)?.repository ?? "a");
const readRange = (value: string) =>
  ["range", "if-none-match"].map((header) => planDelivery((name) => (name === header ? value : null), '"abc"', 10));
const DOCKER_STREAM = Buffer.from('\x01\0\0\0\0\0\0\x0f\n{"id":"café"}\x02\0\0\0\0\0\0\x09\n{"a":1}\n');
const PIPELINE_ZIP = zipSync(
  { "pipeline.py": Buffer.from("print(1)\n".repeat(9)), "a/b.txt": [Buffer.from("b"), { level: 0 }] },
  { mtime: "2026-01-01" },
);

function inChunks(dice: Dice, bytes: Buffer): Buffer[] {
  const cuts = [0, ...dice.some(6, () => dice.below(bytes.length)).sort((a, b) => a - b)];
  return cuts.map((cut, place) => bytes.subarray(cut, cuts[place + 1]));
}

const site = (dice: Dice) => ({
  redirects: mutateFile(dice, samples.REDIRECTS),
  headers: mutateFile(dice, samples.HEADERS),
  paths: samples.SITE_PATHS.map((path) => (dice.oneIn(2) ? path : asTarget(mutateText(dice, path)))),
});

test.each([
  ["rule files and request paths", site, serve],
  ["file paths", (dice) => mutateText(dice, "guide/café/index.html"), readPath],
  ["an app's paths", (dice) => asTarget(mutateText(dice, "/files/a/b")), (path) => routes.match("GET", path)],
  ["pages", (dice) => mutateFile(dice, samples.PAGE), readPage],
  ["ranges", (dice) => mutateText(dice, 'bytes=2-9, "abc"'), readRange],
  ["app manifests", (dice) => mutateJson(dice, samples.appManifest("notes")), readManifest],
  ["veranda.json", (dice) => mutateJson(dice, samples.SITE_SETTINGS), readSiteSettings],
  ["image names", (dice) => mutateText(dice, `host:5000/a/b:1@sha256:${"0".repeat(64)}`), readImage],
  ["Docker's streams", (dice) => inChunks(dice, mutateBytes(dice, DOCKER_STREAM)), readDockerStream],
  ["socket frames", (dice) => socketFrame(dice, (frame) => JSON.stringify(mutateJson(dice, frame))), readSocketFrame],
  ["queries", (dice) => mutateText(dice, samples.SUBSCRIPTION), readQuery],
  ["schedules", (dice) => mutateText(dice, "0/15 3-5,7 * JAN-JUN MON#2"), readSchedule],
  ["pipelines' zips", (dice) => mutateBytes(dice, PIPELINE_ZIP), readPipelineZip],
])("damaged %s are read or refused", LONG, async (name, make, parse) => {
  const dice = new Dice(name);
  for (let count = 0; count < 100 * ROUNDS; count++) await survives(make(dice), parse);
});

/** A run that a pattern can match in many ways, and then fail after: the worst case of backtracking. */
function pumped(dice: Dice, text: string, length: number): string {
  const at = dice.below(text.length + 1);
  const unit = dice.oneIn(3)
    ? text.slice(at, at + 1 + dice.below(6)) || " "
    : dice.some(2, () => dice.pick(SYNTAX)).join("");
  const run = unit.repeat(Math.max(0, length - text.length - 1) / unit.length);
  return text.slice(0, at) + run + dice.pick(["", "\x01", "x"]) + (dice.oneIn(2) ? text.slice(at) : "");
}

/** Filled with long lines, or all one line. */
function pumpedFile(dice: Dice, file: string, start = ""): string {
  const length = dice.oneIn(4) ? LIMITS.ruleFileBytes - 10 : LIMITS.ruleLineLength;
  const line = `${start}${pumped(dice, dice.pick(file.split("\n")), length)}\n`;
  return line.repeat(LIMITS.ruleFileBytes / line.length);
}

function pumpedJson(dice: Dice, value: unknown, length: number): unknown {
  if (typeof value !== "object") return pumped(dice, String(value), length);
  const key = dice.pick(Object.keys(value));
  return Object.assign(structuredClone(value), { [key]: pumpedJson(dice, value[key], length) });
}

/** A damaged header may announce a frame that never ends, and a line may have no end either. */
function longDockerStream(dice: Dice): Buffer[] {
  const filler = Buffer.alloc(64 * 1024, dice.pick(["x", " ", "[", "\x01\0\0\0\0\0\0\xf8"]), "latin1");
  return [mutateBytes(dice, DOCKER_STREAM), ...Array(8).fill(filler)];
}

const longFrame = (dice: Dice) => socketFrame(dice, (frame) => pumped(dice, JSON.stringify(frame), 2 ** 20));
const longPath = (dice: Dice, path: string, length: number) => asTarget(pumped(dice, path, length));
const manifestLengths = [60, 400, 1000, LIMITS.appManifestBytes / 2];

test.each([
  ["_redirects", (dice) => ({ redirects: pumpedFile(dice, samples.REDIRECTS) }), serve],
  ["_headers", (dice) => ({ headers: pumpedFile(dice, samples.HEADERS, "/*\n") }), serve],
  ["request paths", (dice) => ({ paths: samples.SITE_PATHS.map((path) => longPath(dice, path, 2048)) }), serve],
  ["file paths", (dice) => pumped(dice, "a/main-4f9a8b7c.js", 100_000), readPath],
  ["names of assets", (dice) => pumped(dice, "a/main-4f9a8b7c.js", LIMITS.requestPathLength), isHashedAsset],
  ["an app's paths", (dice) => longPath(dice, "/files/a", 12_000), (path) => routes.match("GET", path)],
  ["pages", (dice) => Buffer.from(pumped(dice, samples.PAGE, 200_000)), readPage],
  ["ranges", (dice) => pumped(dice, 'bytes=2-9, W/"abc"', 32_000), readRange],
  ["app manifests", (dice) => pumpedJson(dice, samples.appManifest("notes"), dice.pick(manifestLengths)), readManifest],
  ["image names", (dice) => pumped(dice, "host:5000/a/b:1", 1000), readImage],
  ["streams of Docker", longDockerStream, readDockerStream],
  ["socket frames", longFrame, readSocketFrame],
  ["queries", (dice) => pumped(dice, samples.SUBSCRIPTION, LIMITS.queryBytes), readQuery],
  ["schedules", (dice) => pumped(dice, "0/15 3-5,7 31 2,4 MON#5", 500), readSchedule],
])("the largest %s cause no hang", LONG, async (name, make, parse) => {
  const dice = new Dice(`largest ${name}`);
  for (let count = 0; count < 8 * ROUNDS; count++) await survives(make(dice), parse);
});
