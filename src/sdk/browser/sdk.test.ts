import { expect, test, vi } from "vitest";
import { BrowserSDK } from "./sdk.ts";

const OPTIONS = { appName: "notes", apiBaseUrl: "https://host/api/apps/notes", session: {}, settings: { most: 1 } };

function initialised() {
  const sdk = new BrowserSDK();
  sdk.initialize(OPTIONS);
  return sdk;
}

test("before the app is mounted, it says where the call belongs", async () => {
  expect(() => new BrowserSDK().getSettings()).toThrow("Move this into mount()");
  await expect(new BrowserSDK().fetch("/notes")).rejects.toThrow("Move this into mount()");
});

test.each([
  ["/notes?page=2", undefined, "https://host/api/apps/notes/notes?page=2"],
  ["notes", undefined, "https://host/api/apps/notes/notes"],
  ["/query", "org.example.people", "https://host/api/apps/org.example.people/query"],
])("%s of %s is at %s", (path, appName, url) => {
  expect(initialised().urlOf(path, appName)).toBe(url);
});

test.each(["https://example.org/notes", "//example.org/notes"])("%s is no route", (path) => {
  expect(() => initialised().urlOf(path)).toThrow("use plain fetch()");
});

test("listeners hear of each real change until they stop, whatever another throws", () => {
  const log = vi.spyOn(console, "error").mockImplementation(() => {});
  const sdk = initialised();
  const heard = [];
  sdk.onSettingsChange(() => JSON.parse(""));
  const stop = sdk.onSettingsChange(({ most }) => heard.push(most));
  for (const most of [1, 2, 2, 3]) sdk.initialize({ ...OPTIONS, settings: { most } });
  stop();
  sdk.initialize(OPTIONS);
  expect([heard, log.mock.calls.length]).toEqual([[2, 3], 3]);
  log.mockRestore();
});
