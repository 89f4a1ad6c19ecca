import { isTableScope, withTableScopes } from "../../contracts/tables/scopes.ts";
import type { Invocation } from "../invocation.ts";
import { requireConsent } from "../tables/consent.ts";
import type { Declared } from "../tables/declared.ts";
import { grantable, grantedTo } from "../tables/grants.ts";
import { lossesOf, type Proposal, planDeclared, requireApplicable } from "../tables/plan.ts";
import { sharingWarnings } from "../tables/report.ts";
import { isHarmless, pendingWarnings } from "../tables/trial.ts";
import { someOf } from "../terminal.ts";
import type { Target } from "../webapps/find.ts";
import type { WebappSettings } from "./publish.ts";
import { type DeployFlags, settingsFor } from "./settings.ts";

/** The part of a deploy that concerns tables. */
export interface TableChange {
  /** To be applied just before the files are published. */
  proposal?: Proposal;
  settings: Pick<WebappSettings, "tables" | "allowedOperations">;
  /** The grants as they will be, for people. */
  lines: string[];
  warnings: string[];
}

/** Settles everything that could stop the deploy, and changes nothing. */
export async function settleTables(
  run: Invocation<DeployFlags>,
  target: Target,
  declared: Declared | undefined,
): Promise<TableChange> {
  const { flags } = run;
  const { webapp } = target;
  if (!declared) return { settings: {}, lines: [], warnings: [] };
  const proposal = await planDeclared(target, declared);
  const { plan } = proposal;
  const { allowedOperations = webapp?.scopes ?? [] } = settingsFor(target, flags);
  const scopes = flags.scopes ? withTableScopes(allowedOperations, declared.names) : allowedOperations;
  // So that a live webapp's scopes stay untouched where nothing is to be added.
  const added = scopes === allowedOperations ? {} : { allowedOperations: scopes };
  if (flags.draft && !isHarmless(target, plan)) {
    // It adds no scope, but a new list of them must not take away those that an earlier deploy added.
    const isInUse = webapp?.scopes.some(isTableScope);
    return {
      settings: isInUse ? added : {},
      lines: [],
      warnings: await pendingWarnings(target, declared, plan),
    };
  }

  const warnings = sharingWarnings(plan, webapp?.id);
  if (!flags.dryRun) await requireConsent(run, proposal);
  else {
    requireApplicable(plan);
    if (lossesOf(plan).length > 0 && !flags.allowDataLoss) {
      warnings.push("The tables would lose data, so the deploy would ask first, or need --allow-data-loss.");
    }
  }
  const tables = grantable(declared);
  const renamed = [...declared.tables.values()].map(({ renamedFrom }) => renamedFrom);
  const before = webapp ? await grantedTo(target, webapp) : [];
  const lost = before.filter((name) => !tables.includes(name) && !renamed.includes(name));
  const line = `Tables: ${someOf(tables) || "none"}${lost.length > 0 ? ` (no longer: ${someOf(lost)})` : ""}.`;
  return { proposal, settings: { tables, ...added }, lines: [line], warnings };
}
