import type { Output } from "../output.ts";
import { plural, someOf } from "../terminal.ts";
import type { Plan } from "./plan.ts";

export const stepSummary = ({ table, description, lostRows }: Plan["steps"][number]): string =>
  `${table}: ${description}${lostRows > 0 ? ` (loses data in ${plural(lostRows, "row")})` : ""}`;

export const changedTables = ({ steps }: Plan): string => someOf([...new Set(steps.map(({ table }) => table))]);

/** The other webapps' pages were written for the tables as they are. */
export function sharingWarnings({ affectedWebapps }: Plan, ownId?: string): string[] {
  const others = affectedWebapps.filter(({ id }) => id !== ownId).map(({ name }) => `"${name}"`);
  return others.length > 0 ? [`The tables that change are granted to ${someOf(others)}. Check their pages.`] : [];
}

export function showSteps(out: Output, { steps }: Plan, { withSql = false } = {}): void {
  for (const [place, step] of steps.entries()) {
    out.say(`${String(place + 1).padStart(3)}. ${stepSummary(step)}`);
    if (withSql && step.sql) for (const line of `${step.sql};`.split("\n")) out.say(`       ${line}`);
  }
}
