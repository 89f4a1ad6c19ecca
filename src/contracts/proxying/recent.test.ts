import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Recent } from "./recent.ts";

const services = { defer() {} };

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test("an answer serves for a second from when it was asked for, however slow its renewal", async () => {
  const recent = new Recent(10);
  expect(await recent.get(services, "key", async () => "old")).toBe("old");
  const slow = vi.fn(() => new Promise(() => {}));
  vi.advanceTimersByTime(999);
  expect([recent.get(services, "key", slow), recent.get(services, "key", slow)]).toEqual(["old", "old"]);
  expect(slow).toHaveBeenCalledOnce();
  vi.advanceTimersByTime(1);
  const next = recent.get(services, "key", async () => "new");
  await vi.runAllTimersAsync();
  expect(await next).toBe("new");
});

test("a burst shares one question", async () => {
  const recent = new Recent(10);
  const ask = vi.fn(async () => "answer");
  const burst = Promise.all([1, 2, 3].map(() => recent.get(services, "key", ask)));
  await vi.runAllTimersAsync();
  expect([await burst, ask.mock.calls.length]).toEqual([["answer", "answer", "answer"], 1]);
});

test("a slow answer brings back no right that a later one withdrew", async () => {
  const recent = new Recent(10);
  const { promise, resolve } = Promise.withResolvers();
  const slow = recent.refresh("key", () => promise);
  vi.advanceTimersByTime(1);
  await expect(recent.refresh("key", () => Promise.reject(new Error("revoked")))).rejects.toThrow();
  resolve("old");
  await slow;
  expect(await recent.get(services, "key", async () => "asked again")).toBe("asked again");
});

test("a long key, which a stranger's header can make, is not kept", async () => {
  const recent = new Recent(1);
  await recent.get(services, "key", async () => "kept");
  expect(await recent.get(services, "x".repeat(30_000), async () => "passing")).toBe("passing");
  expect(recent.get(services, "key", async () => "anew")).toBe("kept");
});
