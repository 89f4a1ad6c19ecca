import { afterEach, expect, test, vi } from "vitest";
import { resuming } from "./link.ts";

// It would load the whole schema.
vi.mock("./subscription.ts", () => ({}));

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

test("a link backs off from a hub that stays out of reach, and then fails, so that its client connects anew", async () => {
  const waits = [];
  vi.stubGlobal("scheduler", { wait: async (ms) => waits.push(ms) });
  vi.spyOn(console, "warn").mockImplementation(() => {});
  const fetch = vi.fn().mockRejectedValue(new Error("Too many subrequests."));
  const outcomes = resuming({ hub: () => ({ fetch }) }, {}, { query: "" }, 0, new AbortController().signal);
  await expect(outcomes.next()).rejects.toThrow("Too many subrequests.");
  expect(fetch).toHaveBeenCalledTimes(10);
  expect(waits.at(-1)).toBeGreaterThan(5 * waits[0]);
});
