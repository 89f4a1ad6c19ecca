import { needsOf } from "../../contracts/app-manifest.ts";
import { Refusal } from "../../core/errors.ts";
import type { Standing } from "./lifecycle.ts";

export interface Ordering {
  /** Each app after all that it depends on. */
  order: Standing[];
  missing: { name: string; neededBy: string }[];
}

/** The named apps and all that they depend on. Refuses a cycle. */
export function inDependencyOrder(catalog: ReadonlyMap<string, Standing>, names: Iterable<string>): Ordering {
  const ordering: Ordering = { order: [], missing: [] };
  const done = new Set<string>();
  function visit(name: string, path: string[]): void {
    if (path.includes(name)) {
      const cycle = [...path.slice(path.indexOf(name)), name].join(" → ");
      throw new Refusal("DEPENDENCY_CYCLE", `These apps would depend on each other: ${cycle}. Take one link out.`);
    }
    if (done.has(name)) return;
    const standing = catalog.get(name);
    if (standing) {
      for (const needed of needsOf(standing.app.manifest)) visit(needed, [...path, name]);
      ordering.order.push(standing);
    } else ordering.missing.push({ name, neededBy: path.at(-1) ?? name });
    done.add(name);
  }
  for (const name of names) visit(name, []);
  return ordering;
}
