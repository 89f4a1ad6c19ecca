import { expect, onTestFinished, test, vi } from "vitest";
import { PlatformError } from "../platform.ts";
import { Reporter } from "./reporter.ts";

function reporterWith(fault) {
  const ending = new AbortController();
  onTestFinished(() => ending.abort());
  const received = [];
  async function request(_path, { json }) {
    fault(json.reports);
    received.push(...json.reports);
  }
  return { received, reporter: new Reporter({ platform: { request }, signal: ending.signal }) };
}

test("after an outage it sends the latest reports of each deployment, in order", async () => {
  let attempts = 0;
  const { reporter, received } = reporterWith(() => {
    if (++attempts < 3) throw new PlatformError("away");
  });
  reporter.add({ deploymentId: "a", restarts: 0 });
  for (let restarts = 1; restarts <= 100; restarts++) reporter.add({ deploymentId: "b", restarts });
  await vi.waitFor(() => expect(received.map(({ restarts }) => restarts)).toEqual([0, 97, 98, 99, 100]), 10_000);
});

test("a report that is refused for good is dropped alone", async () => {
  const { reporter, received } = reporterWith((reports) => {
    if (reports.some(({ deploymentId }) => deploymentId === "b")) throw new PlatformError("wrong", 400);
  });
  for (const deploymentId of "abc") reporter.add({ deploymentId });
  await vi.waitFor(() => expect(received).toEqual([{ deploymentId: "a" }, { deploymentId: "c" }]), 10_000);
});
