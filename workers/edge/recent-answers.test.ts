import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { RecentAnswers } from "./recent-answers.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function cache(maxBytes = 1000) {
  const answers = new RecentAnswers({ maxBytes, bytesOf: () => 100, outlivesOutage: (value) => value === "public" });
  return (ask: () => Promise<string>, key = "key") => answers.get(key, ask, { waitUntil() {} });
}
const says = (value: string) => async () => value;
const fails = () => Promise.reject(new Error("down"));
const hangs = () => new Promise<string>(() => {});

test("an answer is renewed behind the response after a second", async () => {
  const get = cache();
  await get(says("old"));
  expect(get(says("new"))).toBe("old");
  await vi.advanceTimersByTimeAsync(1000);
  expect(get(says("new"))).toBe("old");
  await vi.advanceTimersByTimeAsync(0);
  expect(get(fails)).toBe("new");
});

test("an answer's age counts from the question, and a slow one never replaces a later one", async () => {
  const get = cache();
  const slow = get(() => new Promise((resolve) => setTimeout(resolve, 2900, "slow")));
  await vi.advanceTimersByTimeAsync(100);
  await get(says("quick"));
  await vi.advanceTimersByTimeAsync(2800);
  expect([await slow, get(hangs)]).toEqual(["slow", "quick"]);
  await vi.advanceTimersByTimeAsync(200);
  expect(await get(says("fresh"))).toBe("fresh");
});

test.each([fails, hangs])("only a public answer outlives an outage (%#)", async (outage) => {
  const get = cache();
  await Promise.all([get(says("public"), "a"), get(says("private"), "b")]);
  await vi.advanceTimersByTimeAsync(60_000);
  const kept = get(outage, "a");
  await vi.advanceTimersByTimeAsync(2000);
  expect(await kept).toBe("public");
  expect(get(outage, "a")).toBe("public");
  await expect(get(fails, "b")).rejects.toThrow("down");
});

test("memory is bounded", async () => {
  const get = cache(250);
  for (const key of ["a", "b", "c"]) await get(says("old"), key);
  expect([get(says("new"), "c"), await get(says("new"), "a")]).toEqual(["old", "new"]);
});

test("a site made private during a quiet spell is not served while the database wakes", async () => {
  const get = cache();
  await get(says("public"));
  await vi.advanceTimersByTimeAsync(3_600_000);
  const answer = get(() => new Promise((resolve) => setTimeout(resolve, 4000, "private")));
  await vi.advanceTimersByTimeAsync(4000);
  expect(await answer).toBe("private");
});

test("a database that never wakes costs the long wait once", async () => {
  const get = cache();
  await get(says("public"));
  for (const [quiet, wait] of [
    [3_600_000, 10_000],
    [5000, 2000],
  ]) {
    await vi.advanceTimersByTimeAsync(quiet);
    const answer = get(hangs);
    await vi.advanceTimersByTimeAsync(wait);
    expect(await answer).toBe("public");
  }
});

test("requests that want a newer answer share a few questions, and none gets an older answer", async () => {
  const answers = new RecentAnswers({ maxBytes: 1000, bytesOf: () => 100, outlivesOutage: () => true });
  const ask = vi.fn(() => {
    const askedAt = Date.now();
    return new Promise((resolve) => setTimeout(resolve, 30, askedAt));
  });
  await answers.refresh("key", async () => 0);
  const ages = [];
  for (let request = 0; request < 200; request++) {
    await vi.advanceTimersByTimeAsync(5);
    const cameAt = Date.now();
    ages.push(answers.recheck("key", ask).then((askedAt) => cameAt - askedAt));
  }
  await vi.advanceTimersByTimeAsync(500);
  expect(Math.max(...(await Promise.all(ages)))).toBeLessThanOrEqual(0);
  expect(ask.mock.calls.length).toBeLessThanOrEqual(6);
});

test.each([fails, hangs])("a recheck falls back on the remembered answer (%#)", async (ask) => {
  const answers = new RecentAnswers({ maxBytes: 1000, bytesOf: () => 100, outlivesOutage: () => true });
  await answers.refresh("key", says("old"));
  await vi.advanceTimersByTimeAsync(500);
  const both = Promise.all([answers.recheck("key", ask), answers.recheck("key", ask)]);
  await vi.advanceTimersByTimeAsync(10_100);
  expect(await both).toEqual(["old", "old"]);
});
