import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { latencyAt, noTraffic, REPORT_AFTER_MS, TrafficCounter } from "./traffic.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function setScene(report = vi.fn(async () => {})) {
  const counter = new TrafficCounter(report);
  const waitUntil = vi.fn();
  const count = (status = 200, ms = 0, headers = {}) =>
    counter.count(new Response(null, { status, headers }), "env", { waitUntil }, Date.now() - ms);
  return { counter, report, waitUntil, count };
}

test("a stretch of requests is reported once, by its first", async () => {
  const { report, waitUntil, count } = setScene();
  for (const status of [200, 304, 404, 499, 500]) count(status);
  await vi.advanceTimersByTimeAsync(10 * REPORT_AFTER_MS);
  expect(report.mock.calls).toMatchObject([["env", { requests: 5, clientErrors: 2, serverErrors: 1 }]]);
  expect(waitUntil).toHaveBeenCalledOnce();
});

test("a stream is counted, but never kept open for the report", () => {
  const { counter, waitUntil, count } = setScene();
  count(200, 0, { "content-type": "text/event-stream" });
  expect([counter.take().requests, waitUntil.mock.calls.length]).toEqual([1, 0]);
});

test("reporting goes on after a failure, and after a timer that died with its request", async () => {
  const { report, count } = setScene(vi.fn(() => Promise.reject(new Error("down"))));
  count();
  await vi.advanceTimersByTimeAsync(REPORT_AFTER_MS);
  count();
  vi.clearAllTimers();
  vi.setSystemTime(Date.now() + 10 * REPORT_AFTER_MS);
  count();
  await vi.advanceTimersByTimeAsync(REPORT_AFTER_MS);
  expect(report.mock.calls.map(([, { requests }]) => requests)).toEqual([1, 2]);
});

test("percentiles fall in the bucket of the true value", () => {
  const { counter, count } = setScene();
  for (let request = 0; request < 100; request++) count(200, request < 90 ? 20 : request < 98 ? 300 : 99_000);
  const traffic = counter.take();
  expect([0.45, 0.94, 0.99].map((share) => latencyAt(traffic, share))).toEqual([17.5, 375, 30_000]);
  expect(latencyAt(noTraffic(), 0.5)).toBeNull();
});
