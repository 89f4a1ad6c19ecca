import { errorMessage } from "../errors.ts";
import { someOf } from "../terminal.ts";
import type { Target } from "../webapps/find.ts";
import { type Declared, declaredIn } from "./declared.ts";
import { grantable, grantedTo } from "./grants.ts";
import { lossesOf, type Plan, planDeclared } from "./plan.ts";
import { changedTables } from "./report.ts";

// A draft and `veranda dev` use the workspace's real tables, and must not disturb what is live.

/** Whether a trial may apply this plan and set the grants by itself. */
export function isHarmless({ webapp }: Target, plan: Plan): boolean {
  const isShared = plan.affectedWebapps.some(({ id }) => id !== webapp?.id);
  return !webapp?.publishedVersion && !isShared && plan.problems.length === 0 && lossesOf(plan).length === 0;
}

/** What the folder's pages will miss while the plan waits. */
export async function pendingWarnings(target: Target, declared: Declared, plan: Plan): Promise<string[]> {
  const granted = target.webapp ? await grantedTo(target, target.webapp) : [];
  const lacking = grantable(declared).filter((name) => !granted.includes(name));
  const faults = [
    ...(plan.steps.length > 0 ? [`The declaration of ${changedTables(plan)} is not applied yet.`] : []),
    ...(lacking.length > 0 ? [`The webapp is not granted ${someOf(lacking)} yet.`] : []),
  ];
  const fix = '"veranda tables apply --grant" mends that, for the live site too.';
  return faults.length > 0 ? [[...faults, fix].join(" ")] : [];
}

/** For a draft that has just gone live. Advice, so its own failure fails nothing. */
export async function reviewTables(target: Target): Promise<string[]> {
  try {
    const declared = declaredIn(target.place);
    return declared ? await pendingWarnings(target, declared, (await planDeclared(target, declared)).plan) : [];
  } catch (error) {
    return [`The tables were not checked: ${errorMessage(error)}`];
  }
}
