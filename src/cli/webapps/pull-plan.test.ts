import * as fc from "fast-check";
import { expect, test } from "vitest";
import { planPull } from "./pull-plan.ts";

const hashes = fc
  .dictionary(fc.constantFrom("a", "b", "c", "d"), fc.constantFrom("1", "2", "3"))
  .map((files) => new Map(Object.entries(files)));

test("a pull without conflicts keeps every local edit, and takes every remote one", async () => {
  const property = fc.property(hashes, hashes, hashes, (base, local, remote) => {
    const { write, remove, conflicts } = planPull(base, local, remote);
    const after = new Map(local);
    for (const path of remove) after.delete(path);
    for (const path of write) after.set(path, remote.get(path));
    if (local.size === 0) return void expect([after, conflicts]).toEqual([remote, []]);
    for (const path of "abcd") {
      const [was, here, there] = [base, local, remote].map((files) => files.get(path));
      expect(conflicts.includes(path)).toBe(new Set([was, here, there]).size === 3);
      expect(after.get(path)).toBe(there === was ? here : there);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
