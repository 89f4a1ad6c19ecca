import * as fc from "fast-check";
import { expect, test } from "vitest";
import { type AppManifest, readAppManifest } from "../../contracts/app-manifest.ts";
import { desiredOn } from "./desired.ts";
import { deploy, type Standing, uninstall, vacate } from "./lifecycle.ts";
import { afterReport } from "./progress.ts";
import type { App } from "./tables.ts";

const manifest = readAppManifest({ name: "notes", version: "1", volumes: ["/data"] }) as AppManifest;
const reporter = { nodeId: "node", instance: "first" };

function installed(before: Standing): Standing {
  const app = { ...before.app, state: "INSTALLED" as const, volumesNodeId: "node" };
  const next = deploy({ ...before, app }, "install", { manifest, stage: null, digest: null });
  return vacate(before, { ...next, current: { ...next.current, nodeId: "node" } });
}

const fresh = () =>
  installed({ app: { id: "app", name: "notes", manifest, removals: [] } as App, current: null, previous: null });

const after = (standing: Standing, reports, by = reporter): Standing =>
  reports.reduce((each, report) => afterReport(each, { deploymentId: standing.current.id, ...report }, by), standing);

const LIFE = [
  { state: "pulling" },
  { state: "creating", restarts: 0 },
  { state: "running", restarts: 0 },
  { state: "restarting", restarts: 1 },
  { state: "running", restarts: 1 },
  { state: "restarting", restarts: 2 },
  { state: "failed", restarts: 2 },
];

test("reports in any order, any number of times, end in the latest of them", async () => {
  const property = fc.property(fc.array(fc.nat(LIFE.length - 1), { minLength: 1 }), (places) => {
    const { current } = after(
      fresh(),
      places.map((place) => LIFE[place]),
    );
    expect(current).toMatchObject(LIFE[Math.max(...places)]);
  });
  await fc.assert(property, { seed: 4, numRuns: 500 });
});

test("an agent that starts anew may count restarts from zero", () => {
  const restarting = after(fresh(), LIFE.slice(0, 4));
  expect(after(restarting, [LIFE[2]]).current.state).toBe("restarting");
  expect(after(restarting, [LIFE[2]], { ...reporter, instance: "second" }).current.state).toBe("running");
});

test("installs and uninstalls, whenever the node hears of them, end in the last one, and volumes go if asked", async () => {
  const action = fc.constantFrom("install", "uninstall", "purge", "fetch", "answer", "answer again");
  const property = fc.property(fc.array(action, { maxLength: 20, size: "max" }), (actions) => {
    let standing = fresh();
    let fetched = [];
    let owesDeletion = false;
    const answered = [];
    const answer = (removals) => {
      standing = after(
        standing,
        removals.map(({ deploymentId }) => ({ deploymentId, state: "stopped" })),
      );
    };
    for (const each of [...actions, "fetch", "answer"]) {
      const isInstalled = standing.app.state === "INSTALLED";
      if (each === "install" && !isInstalled) standing = installed(standing);
      if (each === "uninstall" && isInstalled) standing = uninstall(standing, false);
      if (each === "purge" && standing.app.volumesNodeId) {
        standing = uninstall(standing, true);
        owesDeletion = true;
      }
      if (each === "fetch") {
        const desired = desiredOn("node", [standing]);
        fetched = desired.removals;
        if (owesDeletion) expect(desired).toMatchObject({ apps: [], removals: [{ deleteVolumes: true }] });
        owesDeletion = false;
      }
      if (each === "answer") answered.push(...fetched);
      if (each.startsWith("answer")) answer(answered);
    }
    const isInstalled = standing.app.state === "INSTALLED";
    const apps = isInstalled ? [{ deployment: { id: standing.current.id } }] : [];
    expect(desiredOn("node", [standing])).toMatchObject({ apps, removals: [] });
    expect(standing.current.state).toBe(isInstalled ? "pending" : "stopped");
  });
  await fc.assert(property, { seed: 4, numRuns: 1000 });
});
