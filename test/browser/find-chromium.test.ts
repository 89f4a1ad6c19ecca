import { expect, test } from "vitest";
import { findChromium } from "../support/browser.ts";

test("a missing browser is an error that gives the fix", () => {
  expect(() => findChromium({ PATH: import.meta.dirname })).toThrow(/none is on PATH.*set CHROMIUM_PATH/);
  expect(() => findChromium({ ...process.env, CHROMIUM_PATH: "/no/browser" })).toThrow("/no/browser");
});

test("CHROMIUM_PATH wins over PATH", () => {
  expect(findChromium({ ...process.env, CHROMIUM_PATH: process.execPath })).toBe(process.execPath);
});
