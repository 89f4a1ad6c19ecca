import * as fc from "fast-check";
import { expect, test } from "vitest";
import { printable } from "./terminal.ts";

test("escapes control and reordering characters, and keeps other text", () => {
  expect(printable("café 地图\x1b[2J\n\u202e")).toBe("café 地图\\u{1b}[2J\\u{a}\\u{202e}");
});

test("never lets a control character through", async () => {
  const anyText = fc.string({ unit: fc.oneof(fc.string({ unit: "binary-ascii" }), fc.string({ unit: "binary" })) });
  await fc.assert(
    fc.property(anyText, (text) => void expect(printable(text)).not.toMatch(/\p{Cc}/u)),
    { seed: 1 },
  );
});
