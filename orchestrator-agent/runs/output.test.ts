import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Output, within } from "./output.ts";

function collect(chunks, maxBytes = 300) {
  const output = new Output(maxBytes);
  for (const chunk of chunks) output.add(Buffer.from(chunk));
  return output;
}

test("keeps all of a short output, and the start and end of a long one, however it is cut into chunks", async () => {
  await fc.assert(
    fc.property(fc.array(fc.string({ maxLength: 150, size: "max" })), (chunks) => {
      const whole = chunks.join("");
      const shortened = `${whole.slice(0, 100)}\n[… ${whole.length - 200} bytes left out …]\n${whole.slice(-100)}`;
      expect(collect(chunks).text()).toBe(whole.length <= 200 ? whole : shortened);
    }),
    { seed: 1 },
  );
});

test("joins a character or a token that spans chunks", () => {
  expect(collect([[0xc3], [0xa9], " sec", "ret"]).text("secret")).toBe("é ***");
});

test("any bytes end up within the limit", async () => {
  await fc.assert(
    fc.property(fc.uint8Array({ maxLength: 1000, size: "max" }), (bytes) => {
      expect(Buffer.byteLength(within(collect([bytes]).text(), 300))).toBeLessThanOrEqual(300);
    }),
    { seed: 1 },
  );
});
