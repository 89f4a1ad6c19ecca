import type { Hashes } from "./manifest.ts";

export interface PullPlan {
  write: string[];
  remove: string[];
  /** Changed here alone. */
  kept: string[];
  /** Changed here and on the server, in different ways. They are among `write` and `remove` too. */
  conflicts: string[];
}

/** A three-way merge by whole files. `base` is the version that the folder last matched, and is empty if none is known. */
export function planPull(base: Hashes, local: Hashes, remote: Hashes): PullPlan {
  const plan: PullPlan = { write: [], remove: [], kept: [], conflicts: [] };
  // An emptied folder is nobody's edit.
  const before = local.size === 0 ? local : base;
  for (const path of [...new Set([...local.keys(), ...remote.keys()])].sort()) {
    const [was, here, there] = [before, local, remote].map((hashes) => hashes.get(path));
    if (here === there) continue;
    if (there === was) plan.kept.push(path);
    else {
      plan[there ? "write" : "remove"].push(path);
      if (here !== was) plan.conflicts.push(path);
    }
  }
  return plan;
}
