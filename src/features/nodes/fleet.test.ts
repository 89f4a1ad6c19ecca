import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Fleet } from "./fleet.ts";

const node = (id: string, facts = {}, agent = {}) => ({
  id,
  name: id,
  status: "ONLINE",
  isDraining: false,
  agent: { runner: "docker", memoryMb: 1000, appMemoryMb: 400, runMemoryMb: 100, maxRuns: 2, ...agent },
  ...facts,
});

test("work goes to the live node with the most room", () => {
  const fleet = new Fleet([node("a"), node("b")], [{ nodeId: "a", kind: "app", memoryMb: 100 }]);
  expect([1, 2, 3, 4, 5].map(() => fleet.place({ kind: "app" }).id)).toEqual(["b", "a", "b", "a", undefined]);
});

test.each([
  [[], {}, "No node is online"],
  [[node("a", { status: "LOST" }), node("b", { isDraining: true })], {}, "No node is online"],
  [[node("a", {}, { runner: "process" })], {}, "needs Docker"],
  [[node("a")], { memoryMb: 1001 }, "No node has room"],
  [[node("a", { status: "LOST" }), node("b")], { onlyOn: "a" }, 'volumes are on the node "a"'],
  [[node("a", { status: "REVOKED" }), node("b")], { onlyOn: "a" }, "uninstall it with deleteVolumes"],
])("an app that waits says why (%#)", (nodes, need, reason) => {
  expect(new Fleet(nodes, []).place({ kind: "app", ...need }).waitsFor).toContain(reason);
});

test("no node is ever given more than it has, or work that it cannot take", async () => {
  const nodes = fc.array(
    fc.record({
      status: fc.constantFrom("ONLINE", "ONLINE", "LOST", "NEW", "REVOKED"),
      isDraining: fc.boolean(),
      runner: fc.constantFrom("docker", "process"),
    }),
  );
  const needs = fc.array(fc.record({ kind: fc.constantFrom("app", "run"), memoryMb: fc.nat(700) }), { size: "medium" });
  await fc.assert(
    fc.property(nodes, needs, (facts, wanted) => {
      const fleet = new Fleet(
        facts.map(({ runner, ...rest }, id) => node(`n${id}`, rest, { runner })),
        [],
      );
      const placed = wanted.map((need) => ({ ...need, on: fleet.place(need) })).filter(({ on }) => on.id);
      for (const [on, work] of Map.groupBy(placed, ({ on }) => on)) {
        expect(on).toMatchObject({ status: "ONLINE", isDraining: false });
        expect(work.reduce((sum, { memoryMb }) => sum + memoryMb, 0)).toBeLessThanOrEqual(1000);
        expect(work.filter(({ kind }) => kind === "run").length).toBeLessThanOrEqual(2);
        expect(on.agent.runner === "docker" || work.every(({ kind }) => kind === "run")).toBe(true);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
