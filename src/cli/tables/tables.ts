import { isRecord } from "../../contracts/forgiving.ts";
import { SITE_SETTINGS_FILE } from "../../contracts/site-files.ts";
import type { Declaration } from "../../contracts/tables/declaration.ts";
import { connectToWorkspace, type InWorkspace } from "../account/connect.ts";
import { usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { findPlace } from "../project/place.ts";
import { findProject } from "../project/project.ts";
import { plural, someOf } from "../terminal.ts";
import { findWebapp, requireMeant } from "../webapps/find.ts";
import { type ConsentFlags, requireConsent } from "./consent.ts";
import { declaredIn } from "./declared.ts";
import { addGrants } from "./grants.ts";
import { applyAgreed, lossesOf, planDeclared, planDrop, requireApplicable } from "./plan.ts";
import { sharingWarnings, showSteps } from "./report.ts";

const TABLES = /* GraphQL */ `query Tables($workspaceSlug: String) {
  tables(workspaceSlug: $workspaceSlug) { name declaration rowCount webapps { name } }
}`;

export async function tablesOf({ api, workspaceSlug }: InWorkspace) {
  const { tables } = await api.request(TABLES, { workspaceSlug });
  return tables.map((table) => ({
    ...table,
    declaration: table.declaration as Declaration,
    webapps: table.webapps.map(({ name }) => name),
  }));
}

async function findDeclared({ shell }: Invocation, folder?: string) {
  const place = await findPlace(shell.cwd, folder);
  const declared = declaredIn(place);
  if (declared) return { declared, settings: place.settings };
  const example = '{"tables": {"visits": {"fields": {"site": {"type": "text"}}}}}';
  throw usageError(`No ${SITE_SETTINGS_FILE} declares tables for ${place.source}. Write one such as ${example}`);
}

const upToDate = (workspace: string) => `The tables of the workspace ${workspace} are as declared.`;

export async function plan(run: Invocation, folder?: string) {
  const { out } = run;
  const { declared, settings } = await findDeclared(run, folder);
  const where = await connectToWorkspace(run, settings);
  const { plan } = await planDeclared(where, declared);
  showSteps(out, plan, { withSql: true });
  const { steps, affectedWebapps } = plan;
  if (affectedWebapps.length > 0) out.say(`Webapps affected: ${someOf(affectedWebapps.map(({ name }) => name))}`);
  for (const { field, message } of plan.problems) out.say(`Problem: ${field} ${message}.`);
  requireApplicable(plan);
  const summary = `${plural(steps.length, "step")} in the workspace ${where.workspaceSlug}, ${lossesOf(plan).length || "none"} losing data.`;
  out.say(steps.length > 0 ? `${summary} "veranda tables apply" runs the plan.` : upToDate(where.workspaceSlug));
  return { workspace: where.workspaceSlug, plan };
}

export async function apply(run: Invocation<ConsentFlags & { grant?: true }>, folder?: string) {
  const { out, flags } = run;
  const { declared, settings } = await findDeclared(run, folder);
  const target = flags.grant && (await findWebapp(run, folder));
  if (target) await requireMeant(run, target);
  const where = target ?? (await connectToWorkspace(run, settings));
  const proposal = await planDeclared(where, declared);
  const { plan } = proposal;
  for (const warning of sharingWarnings(plan, target?.webapp.id)) out.warn(warning);
  await requireConsent(run, proposal);
  await applyAgreed(where, proposal);
  showSteps(out, plan);
  out.say(upToDate(where.workspaceSlug));
  const granted = target && (await addGrants(target, target.webapp, declared));
  if (target && granted) out.say(`"${target.name}" reaches: ${someOf(granted.tables) || "no table"}.`);
  return { workspace: where.workspaceSlug, plan, granted };
}

export async function list(run: Invocation) {
  const where = await connectToWorkspace(run);
  const tables = await tablesOf(where);
  const rows = tables.map(({ name, declaration: { kind = "simple", fields }, rowCount, webapps }) => {
    return [name, kind, Object.keys(fields).length, rowCount, someOf(webapps, 5)];
  });
  const whenEmpty = `The workspace ${where.workspaceSlug} has no tables. Declare some in ${SITE_SETTINGS_FILE}.`;
  run.out.table(["TABLE", "KIND", "FIELDS", "ROWS", "WEBAPPS"], rows, whenEmpty);
  return { workspace: where.workspaceSlug, tables };
}

export async function drop(run: Invocation<ConsentFlags>, names: string[]) {
  const { shell, out } = run;
  const settings = (await findProject(shell.cwd))?.settings ?? {};
  const where = await connectToWorkspace(run, settings);
  const proposal = await planDrop(where, names);
  for (const warning of sharingWarnings(proposal.plan)) out.warn(warning);
  await requireConsent(run, proposal);
  await applyAgreed(where, proposal);
  out.say(`Dropped ${someOf(names)} from the workspace ${where.workspaceSlug}.`);
  const returning = names.filter((name) => isRecord(settings.tables) && Object.hasOwn(settings.tables, name));
  if (returning.length > 0) {
    out.warn(`Take ${someOf(returning)} out of ${SITE_SETTINGS_FILE}, or the next deploy creates it again.`);
  }
  return { workspace: where.workspaceSlug, dropped: names, plan: proposal.plan };
}
