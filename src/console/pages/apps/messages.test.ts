import * as fc from "fast-check";
import { expect, test } from "vitest";
import { readMessage } from "./messages.ts";

const goesTo = (url: unknown) => readMessage({ type: "veranda:navigated", url }, "/apps/notes")?.url;

test.each([
  ["/apps/notes", "/apps/notes"],
  ["/apps/notes/4 2?tab=a#top", "/apps/notes/4%202?tab=a#top"],
  ["/apps/notes-2", undefined],
  ["/apps/notes/../../admin/users", undefined],
  ["/apps/notes/%2e%2e/other", undefined],
  ["/apps/notes\\..\\other", undefined],
  ["//example.org/apps/notes", undefined],
  ["javascript:alert(1)", undefined],
  [`/apps/notes/${"x".repeat(8000)}`, undefined],
  [["/apps/notes"], undefined],
])("case %#: a frame moves the console only among its app's pages", (url, expected) => {
  expect(goesTo(url)).toBe(expected);
});

test("no spelling leads out of the route base", async () => {
  const part = fc.constantFrom("/", "\\", "..", ".", "%2e", "%2f", "apps", "notes", "?", "#", "\t", "@", ":");
  const property = fc.property(fc.array(part), (parts) => {
    const url = new URL(goesTo(`/apps/notes${parts.join("")}`) ?? "/apps/notes", "http://console");
    expect(url.href).toMatch(/^http:\/\/console\/apps\/notes([/?#]|$)/);
  });
  await fc.assert(property, { seed: 6, numRuns: 2000 });
});

test("anything else is dropped, and a failure's text is cut short", () => {
  for (const data of [null, undefined, 7, "veranda:mounted", { type: "veranda:failed", step: "x", message: "" }]) {
    expect(readMessage(data, "/apps/notes")).toBeUndefined();
  }
  const failure = { type: "veranda:failed", step: "mount", message: "x".repeat(9999) };
  expect(readMessage(failure, "/apps/notes").message).toHaveLength(500);
});
