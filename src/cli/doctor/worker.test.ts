import { expect, test } from "vitest";
import { NOT_SET_UP } from "../../contracts/health.ts";
import { keyId } from "../../contracts/keyring.ts";
import { judgeKeys, judgeNodes, judgeQueue, judgeReport, judgeSilence } from "./worker.ts";

const subject = {
  kind: "deployed",
  home: "record.json",
  consoleUrl: "https://a.org",
  keys: { signing: ["s"], encryption: ["e"] },
};
const ailments = (findings) =>
  findings.filter(({ status }) => status !== "ok").map(({ status, check }) => `${status} ${check}`);

test.each([
  [{ status: 0, message: "Cannot reach it." }, "api", /dns, tls/],
  [{ status: 522 }, "api", /routes/],
  [{ status: 401 }, "api", /routes/],
  [{ status: 503, message: `${NOT_SET_UP} DATABASE_URL is not set.` }, "secrets", /npm run deploy/],
  [{ status: 401, message: "Not signed." }, "secrets", /Copy record\.json/],
])("no report: %j", (answer, check, fix) => {
  expect(judgeSilence(subject, answer)).toMatchObject({ status: "failed", check, fix: expect.stringMatching(fix) });
});

test("a report's faults are passed on, also those of a later release", () => {
  const checks = [
    { name: "postgres", status: "down", critical: true },
    { name: "schema", status: "unknown", critical: true },
    { name: "appsDatabase", status: "off" },
    { name: "later", status: "down", critical: false },
  ];
  expect(ailments(judgeReport(subject, { version: "99.0.0", bindings: { BUCKET: false }, checks }))).toEqual([
    "warning api",
    "failed bindings",
    "failed api.postgres",
    "skipped api.schema",
    "warning api.later",
  ]);
});

test.each([
  [60, []],
  [61, ["warning queue"]],
  [1200, ["warning queue"]],
  [1201, ["failed queue"]],
])("a lag of %i s", (lagSeconds, expected) => {
  expect(ailments(judgeQueue(subject, { waiting: 1, lagSeconds, deadLetters: 0 }))).toEqual(expected);
});

test.each([
  [[], []],
  [[{ status: "ONLINE" }], []],
  [[{ status: "ONLINE" }, { status: "LOST" }], ["warning nodes"]],
  [[{ status: "LOST" }], ["failed nodes"]],
  [[{ status: "NEW" }], ["warning nodes"]],
  [[{ status: "ONLINE", isDraining: true }], ["warning nodes"]],
])("nodes: %j", (nodes, expected) => {
  expect(ailments(judgeNodes(nodes))).toEqual(expected);
});

test.each([
  ["settled", ["e"], ["e"], "e", []],
  ["rotated but not retired", ["new", "e"], ["new", "e"], "new", ["warning keys"]],
  ["cut short before the upload", ["e", "new"], ["e"], "e", ["warning keys"]],
  ["rotated on another machine", ["e"], ["new"], "new", ["failed keys"]],
  ["without a stored secret's", ["e"], ["e"], "lost", ["failed keys"]],
])("keys that are %s", (_name, kept, used, sealing, expected) => {
  const status = { signing: [keyId("s")], encryption: used.map(keyId), secrets: { [keyId(sealing)]: 2 } };
  expect(ailments(judgeKeys({ ...subject, keys: { signing: ["s"], encryption: kept } }, status))).toEqual(expected);
});
