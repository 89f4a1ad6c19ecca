import * as fc from "fast-check";
import { expect, test } from "vitest";
import { nextStep } from "./next-step.ts";

const created = { state: "created" };
const running = (deadline) => ({ state: "running", deadline });
const exited = (exitCode, more) => ({ state: "exited", exitCode, isOutOfMemory: false, isOverdue: false, ...more });
const finish = (exitCode, cause) => ({ do: "finish", end: { exitCode, cause } });

test.each([
  ["queued", undefined, {}, { do: "launch" }],
  ["queued", undefined, { isClaimed: true }, finish(null, "error")],
  ["queued", undefined, { verdict: { cause: "error" } }, finish(null, "error")],
  ["running", undefined, {}, finish(null, "error")],
  ["terminating", undefined, {}, finish(null, "stopped")],
  ["running", created, {}, { do: "start" }],
  ["running", created, { verdict: { cause: "error" } }, finish(null, "error")],
  ["terminating", created, {}, finish(null, "stopped")],
  ["running", running(101), {}, { do: "watch", until: 101 }],
  ["running", running(100), {}, { do: "stop", cause: "timeout" }],
  ["terminating", running(100), {}, { do: "stop", cause: "stopped" }],
  [undefined, running(101), {}, { do: "discard" }],
  ["running", exited(0), {}, finish(0, "exited")],
  ["running", exited(3), {}, finish(3, "exited")],
  ["running", exited(0), { verdict: { cause: "timeout" } }, finish(0, "timeout")],
  ["running", exited(143, { isOverdue: true }), {}, finish(143, "timeout")],
  ["running", exited(137, { isOutOfMemory: true }), {}, finish(137, "out-of-memory")],
  ["running", exited(0, { isOutOfMemory: true }), {}, finish(0, "exited")],
  ["running", exited(null, { error: "no such file" }), {}, finish(null, "error")],
  ["terminating", exited(143), {}, finish(143, "stopped")],
])("a run that is %s, with %j and %j", (status, observed, more, step) => {
  expect(nextStep({ status, observed, isClaimed: false, now: 100, ...more })).toMatchObject(step);
});

test("only an unclaimed run is launched, and only a program that never ran is started", async () => {
  const facts = fc.record({
    status: fc.constantFrom("queued", "running", "terminating", undefined),
    observed: fc.constantFrom(undefined, created, running(5), exited(0), exited(1)),
    verdict: fc.constantFrom(undefined, { cause: "error" }, { cause: "timeout" }),
    isClaimed: fc.boolean(),
    now: fc.nat(10),
  });
  await fc.assert(
    fc.property(facts, (given) => {
      const step = nextStep(given);
      if (step.do === "launch")
        expect(given).toMatchObject({ status: "queued", observed: undefined, isClaimed: false });
      if (step.do === "start") expect(given).toMatchObject({ observed: created, verdict: undefined });
      if (step.do === "finish") expect(given.observed?.state).not.toBe("running");
    }),
    { seed: 1, numRuns: 1000 },
  );
});
