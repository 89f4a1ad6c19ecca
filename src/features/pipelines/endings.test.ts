import { expect, test } from "vitest";
import { oversee, reportedEnding } from "./endings.ts";

const told = (status, message) => ({
  status,
  ...(message && {
    message: { priority: status === "failed" ? "ERROR" : "WARNING", message: expect.stringMatching(message) },
  }),
});

test.each([
  ["running", "exited", 0, "success", undefined],
  ["running", "exited", 2, "failed", /code 2/],
  ["running", "exited", null, "failed", /no exit code/],
  ["running", "timeout", 0, "failed", /timeout of 60 s/],
  ["running", "out-of-memory", 137, "failed", /out of memory/],
  ["running", "stopped", 0, "failed", /stopped on its node/],
  ["running", "error", null, "failed", /could not run/],
  ["queued", "exited", 0, "failed", /without starting/],
  ["terminating", "exited", 0, "stopped", undefined],
  ["terminating", "error", null, "stopped", undefined],
])("a %s run, reported as %s with code %s, ends as %s", (status, cause, exitCode, after, message) => {
  expect(reportedEnding({ status, timeout: 60 }, { cause, exitCode })).toEqual(told(after, message));
});

test.each([
  ["queued", "ONLINE", false, undefined],
  ["queued", "ONLINE", true, told("failed", /did not start/)],
  ["queued", "DRAINING", true, "place again"],
  ["queued", "LOST", false, "place again"],
  ["queued", "REVOKED", false, "place again"],
  ["running", "DRAINING", false, undefined],
  ["running", "ONLINE", true, told("failed", /timeout of 60 s/)],
  ["running", "LOST", true, told("failed", /"Rack" was lost/)],
  ["running", "REVOKED", false, told("failed", /"Rack" was revoked/)],
  ["terminating", "ONLINE", false, undefined],
  ["terminating", "ONLINE", true, told("stopped", /did not confirm/)],
  ["terminating", "REVOKED", false, told("stopped", /was revoked/)],
])("the scheduler's verdict on a %s run on a node that is %s, overdue: %s", (status, state, isOverdue, verdict) => {
  const isDraining = state === "DRAINING";
  const node = { name: "Rack", status: isDraining ? "ONLINE" : state, isDraining };
  expect(oversee({ status, timeout: 60, dueAt: new Date(isOverdue ? 1 : 3) }, node, new Date(2))).toEqual(verdict);
});
