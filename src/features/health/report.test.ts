import { afterEach, expect, test, vi } from "vitest";
import { LIMITS } from "../../contracts/limits.ts";
import { openDatabase } from "../../core/database.ts";
import { checkHealth } from "./report.ts";
import { judgeNodes, judgeQueue } from "./verdicts.ts";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

test("dependencies that never answer are given up on together", async () => {
  vi.useFakeTimers();
  const hang = () => new Promise(() => {});
  vi.stubGlobal("fetch", hang);
  const config = { databaseUrl: "postgres://user:password@localhost/veranda" };
  const report = checkHealth({
    config,
    db: openDatabase(config),
    bindings: { isBound: {}, missingVital: [] },
    bucket: { head: hang },
    hub: () => ({ announce: hang }),
    monitor: () => ({ ping: hang }),
  });
  await vi.advanceTimersByTimeAsync(LIMITS.healthCheckSeconds * 1000);
  const { status, checks } = await report;
  const late = checks.filter(({ message }) => message.includes("no answer in 5 s"));
  expect([status, late.map(({ name }) => name)]).toEqual([
    "down",
    ["postgres", "storage", "durableObjects", "metrics"],
  ]);
});

test.each([
  [LIMITS.healthyQueueLagSeconds, 0, "ok"],
  [LIMITS.healthyQueueLagSeconds + 1, 0, "degraded"],
  [0, 1, "degraded"],
])("a queue that is %i s behind, with %i dead letters, is %s", (lagSeconds, deadLetters, status) => {
  expect(judgeQueue({ waiting: 1, lagSeconds, deadLetters }).status).toBe(status);
});

test.each([
  [[], "off"],
  [["ONLINE", "NEW"], "ok"],
  [["ONLINE", "LOST draining"], "ok"],
  [["ONLINE", "LOST"], "degraded"],
  [["ONLINE draining", "NEW"], "degraded"],
])("the nodes %j are %s", (states, status) => {
  const nodes = states.map((state) => ({ name: "n", status: state.split(" ")[0], isDraining: state.includes(" ") }));
  expect(judgeNodes(nodes).status).toBe(status);
});
