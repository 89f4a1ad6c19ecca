import { expect, test } from "vitest";
import { parseSize } from "../contracts/sizes.ts";
import { describeDevice, formatExactBytes, formatMilliseconds } from "./format.ts";

test.each([
  ["Mozilla/5.0 (Windows NT 10.0) AppleWebKit/537.36 Chrome/140.0 Safari/537.36 Edg/140.0", "Edge on Windows"],
  ["Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 Chrome/140.0 Mobile Safari/537.36", "Chrome on Android"],
  ["Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) Version/18.0 Safari/604.1", "Safari on iOS"],
  ["Mozilla/5.0 (Macintosh; Intel Mac OS X 10.15; rv:140.0) Gecko/20100101 Firefox/140.0", "Firefox on macOS"],
  ["curl/8.5.0", "curl/8.5.0"],
  [null, "Unknown device"],
])("%s is shown as %s", (userAgent, expected) => {
  expect(describeDevice(userAgent)).toBe(expected);
});

test.each(["0 B", "999 B", "1234567 B", "500 MB", "10 GB", "1.5 GiB", "2.5 GB", "10 GiB", "5 TB", "1 KiB", "1 kB"])(
  "a quota of %s is shown as it was typed",
  (text) => expect(formatExactBytes(parseSize(text))).toBe(text),
);

test.each([
  [0, "0 ms"],
  [0.44, "0.4 ms"],
  [120.4, "120 ms"],
  [2500, "2.5 s"],
  [180_000, "3 min"],
  [5_400_000, "1.5 h"],
])("%d milliseconds are shown as %s", (ms, text) => expect(formatMilliseconds(ms)).toBe(text));
