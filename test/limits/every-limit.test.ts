import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LIFETIMES, LIMITS } from "../../src/contracts/limits.ts";
import { ROOT } from "../../src/workshop/read-schema.ts";

/** Limits that a test of their feature tries from both sides: its file, and words of its title. */
const ELSEWHERE = {
  webappDrafts: ["test/webapps/drafts.test.ts", "at most 100 drafts"],
  webappDomains: ["test/webapps/domains.test.ts", "at most 10 domains"],
  queryDepth: ["test/graphql/limits.test.ts", "15 levels deep, and no more"],
  queryFields: ["test/graphql/limits.test.ts", "1,000 fields once its fragments are expanded, and no more"],
  pageRows: ["test/graphql/limits.test.ts", "a page holds 10,000 rows"],
  subscriptionsPerSocket: ["test/live/protocol.test.ts", "holds 100 subscriptions"],
  operationsPerConsoleSocket: ["test/platform/full-size.check.ts", "a socket is closed between two operations"],
  replayEvents: ["test/live/resuming.test.ts", "10,000 events are replayed, and one more"],
  eventAttempts: ["test/live/faults/dead-letters.test.ts", "the fifth failure gives a dead letter"],
  pipelineFiles: ["src/features/pipelines/source.test.ts", "holds a limited number of files"],
  unfinishedRuns: ["test/pipelines/runs.test.ts", "cannot pass the limit on unfinished runs"],
  runMessages: ["test/pipelines/reporting.test.ts", "racing reports cannot pass the limit"],
  runOutputs: ["test/pipelines/reporting.test.ts", "racing reports cannot pass the limit"],
  runProgressEvents: ["test/pipelines/reporting.test.ts", "progress is stored but not announced"],
  signedBodyBytes: ["test/app-platform/identity.test.ts", "holds 10 MiB, and no more"],
  waitingCertificates: ["test/app-platform/identity.test.ts", "strangers' offers are limited"],
  certificatesPerMinute: ["test/app-platform/identity.test.ts", "strangers' offers are limited"],
  streamsPerApp: ["test/app-platform/streams.test.ts", "an app has so many streams"],
  namesPerStream: ["test/app-platform/streams.test.ts", "a stream holds so many names"],
  signInFailuresPerMinute: ["test/people/sign-in.test.ts", "ten failures close one account"],
  spreadSignInFailuresPerMinute: ["test/people/sign-in.test.ts", "stops at a hundred failures"],
  singleSignOnsPerMinute: ["test/people/single-sign-on.test.ts", "attempts from one address are limited"],
  authBodyBytes: ["test/people/api-tokens.test.ts", "a bad request is told what to send"],
  healthyQueueLagSeconds: ["src/features/health/report.test.ts", "a queue that is %i s behind"],
  refreshRetry: ["test/people/api-tokens.test.ts", "a later reuse ends the session"],
  proxyRights: ["src/contracts/proxying/recent.test.ts", "an answer serves for a second"],

  // Settings, tried at a small value.
  socketsPerWorkspace: ["test/live/limits.test.ts", "a full workspace refuses more"],
  webappRequestsPerMinute: ["test/graphql/proxy.test.ts", "the request rate is limited"],
  eventRetentionDays: ["test/health/running.test.ts", "old events are cleared"],
};

/** Limits whose test shows that they hold, but does not come close from both sides. */
const LOOSELY = {
  tableQuerySeconds: ["test/limits/tables.test.ts", "a slow statement is ended"],
  tableChangeSeconds: ["test/limits/tables.test.ts", "a slow statement is ended"],
  pingSeconds: ["test/live/limits.test.ts", "while those that answer pings stay"],
  nodeLostSeconds: ["test/nodes/nodes.test.ts", "a node that goes silent is lost"],
  proxySeconds: ["test/app-platform/proxy-nodes.test.ts", "the deadline ends a silent app's request"],
  assistantSeconds: ["test/tables/assistant.test.ts", "the deadline ends"],
  runStartSeconds: ["test/pipelines/running.test.ts", "ends the runs that a live node leaves hanging"],
  runGraceSeconds: ["test/pipelines/running.test.ts", "ends the runs that a live node leaves hanging"],
  metricsDays: ["test/health/running.test.ts", "MONTH: 120"],
  edgeMemoryBytes: ["test/limits/sites.test.ts", "the edge's caches add up to its memory"],
  expiredInvitation: ["test/health/running.test.ts", "cron clears what has had its time"],
  hookPayload: ["test/app-platform/streams.test.ts", "payloads are deleted after an hour"],
  handOff: ["test/edge/sign-in.test.ts", "a token lasts 30 seconds"],
  ingressSignature: ["orchestrator-agent/ingress/ingress.test.ts", "only a fresh signature"],
};

const read = (file: string) => readFileSync(join(ROOT, file), "utf8");
const listed = Object.entries({ ...ELSEWHERE, ...LOOSELY });
const keys = Object.keys({ ...LIMITS, ...LIFETIMES });

test("every limit has a test from both sides", () => {
  const sources = globSync("{src,workers,orchestrator-agent,test}/**/*.test.ts", { cwd: ROOT }).map(read);
  const called = sources.flatMap((source) => [...source.matchAll(/^\s*(?:boundary|cutOff)\(\s*["`](\w+)/gm)]);
  const tried = new Set([...called.map(([, key]) => key), ...listed.map(([key]) => key)]);
  const untried = keys.filter((key) => !tried.has(key));
  expect(untried, "Give each a boundary() or a cutOff(). See docs/testing.md").toEqual([]);
});

test("the limits and tests that are listed here exist", () => {
  expect(listed.filter(([key, [file, words]]) => !keys.includes(key) || !read(file).includes(words))).toEqual([]);
});
