import { expect, test } from "vitest";
import { createLogger, Secrets } from "./logger.ts";

function recording(options = {}) {
  const [lines, secrets] = [[], new Secrets()];
  secrets.add(['s3"cret\\', { nested: [12345678] }, "on"]);
  const logger = createLogger({
    level: undefined,
    isJson: true,
    secrets,
    write: (line) => lines.push(line),
    ...options,
  });
  return { lines, logger };
}

test.each([true, false])("secrets are hidden wherever they stand, with JSON %s", (isJson) => {
  const { lines, logger } = recording({ isJson });
  const loop = { pin: 12345678, headers: new Headers({ authorization: "Bearer cret", accept: "text/json" }) };
  logger.error('With s3"cret\\', {
    error: new Error("Outer", { cause: new Error('Inner s3"cret\\') }),
    DB_PASSWORD: "cret",
    text: "eyJcret.abc.def -----BEGIN PRIVATE KEY-----\ncret\n-----END PRIVATE KEY-----",
    bytes: Buffer.from("cret"),
    loop: Object.assign(loop, { loop }),
  });
  expect(lines[0]).not.toMatch(/cret|12345678/);
  expect(lines[0]).toMatch(/With \[hidden\].*Inner \[hidden\].*text\/json/s);
});

test("a line has its level, and a field cannot pass for another line", () => {
  const { lines, logger } = recording({ level: "WARN" });
  logger.info("Left out");
  logger.warn("Kept", { level: "debug", size: 1n });
  expect(lines.map(JSON.parse)).toEqual([{ time: expect.any(String), level: "warn", message: "Kept", size: "1" }]);
  const plain = recording({ isJson: false });
  plain.logger.info("Note", { text: "a\n00:00:00 error \x1b[2J" });
  expect(plain.lines[0]).toMatch(/^\S+ info {2}Note text=a\n {4}00:00:00 error \ufffd\[2J$/);
});
