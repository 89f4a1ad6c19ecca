import { isDeepStrictEqual } from "node:util";
import { isBuiltIn } from "../../contracts/tables/built-ins.ts";
import { Problems } from "../../contracts/tables/problems.ts";
import type { InWorkspace } from "../account/connect.ts";
import type { ResultOf } from "../api.ts";
import { CliError } from "../errors.ts";
import { given, succeeded } from "../outcome.ts";
import { type Declared, invalidDeclaration } from "./declared.ts";

const PLAN = /* GraphQL */ `query PlanTables($input: PlanTablesInput!) {
  planTables(input: $input) {
    success errors message fieldErrors { field message }
    plan { revision steps { table description sql lostRows } problems { field message } affectedWebapps { id name } }
  }
}`;
const APPLY = /* GraphQL */ `mutation ApplyTables($input: ApplyTablesInput!) {
  applyTables(input: $input) { success errors message plan { revision steps { table description sql lostRows } } }
}`;
const NAMES = /* GraphQL */ `query TableNames($workspaceSlug: String) { tables(workspaceSlug: $workspaceSlug) { name } }`;
const ATTEMPTS = 3;

export type Plan = NonNullable<ResultOf<typeof PLAN>["planTables"]["plan"]>;

/** A plan, with what it was made from. */
export interface Proposal {
  input: { workspaceSlug: string; tables: object; drop?: string[] };
  plan: Plan;
}

export const lossesOf = ({ steps }: Plan) => steps.filter(({ lostRows }) => lostRows > 0);

/** The names of the workspace's tables, once it is known to have these. */
export async function requireTables({ api, workspaceSlug }: InWorkspace, names: string[], fix: string) {
  const present = (await api.request(NAMES, { workspaceSlug })).tables.map(({ name }) => name);
  const missing = names.find((name) => !present.includes(name));
  if (missing === undefined) return present;
  throw new CliError(`The workspace ${workspaceSlug} has no table "${missing}". ${fix}`, { code: "TABLE_NOT_FOUND" });
}

/** Or the grant would be refused only after the other tables had changed. */
async function checkUsed(where: InWorkspace, { file, tables, names }: Declared): Promise<void> {
  const used = names.filter((name) => !tables.has(name) && !isBuiltIn(name));
  if (used.length === 0) return;
  const present = await requireTables(where, used, `Deploy its declaration first, or mend "usesTables" in ${file}.`);
  for (const [name, { renamedFrom = "" }] of tables) {
    if (!used.includes(renamedFrom) || present.includes(name)) continue;
    const message = `names ${renamedFrom}, which is being renamed to ${name}. Take it out`;
    throw invalidDeclaration(file, [{ field: "usesTables", message }]);
  }
}

export async function planDeclared(where: InWorkspace, declared: Declared): Promise<Proposal> {
  const input = { workspaceSlug: where.workspaceSlug, tables: Object.fromEntries(declared.tables) };
  const { planTables: result } = await where.api.request(PLAN, { input });
  if (result.fieldErrors.length > 0) throw invalidDeclaration(declared.file, result.fieldErrors);
  const plan = given(succeeded(result).plan);
  await checkUsed(where, declared);
  return { input, plan };
}

export async function planDrop(where: InWorkspace, drop: string[]): Promise<Proposal> {
  await requireTables(where, drop, '"veranda tables list" shows those that can be dropped.');
  const input = { workspaceSlug: where.workspaceSlug, tables: {}, drop };
  return { input, plan: given(succeeded((await where.api.request(PLAN, { input })).planTables).plan) };
}

export function requireApplicable(plan: Plan): void {
  if (plan.problems.length === 0) return;
  const message = `The stored rows do not meet the declaration. ${new Problems(plan.problems).message}`;
  throw new CliError(message, { code: "INVALID_INPUT", facts: { plan } });
}

/** Runs just the steps that were agreed to. */
export async function applyAgreed({ api }: InWorkspace, { input, plan }: Proposal): Promise<void> {
  if (plan.steps.length === 0) return;
  const allowDataLoss = lossesOf(plan).length > 0;
  for (let attempt = 1, baseRevision = plan.revision; ; attempt++) {
    const { applyTables: result } = await api.request(APPLY, { input: { ...input, allowDataLoss, baseRevision } });
    // Any other deploy in the workspace makes a new revision, and seldom another plan.
    const isSamePlan = result.errors[0] === "SCHEMA_CHANGED" && isDeepStrictEqual(result.plan?.steps, plan.steps);
    if (!isSamePlan || attempt === ATTEMPTS) return void succeeded(result);
    baseRevision = given(result.plan).revision;
  }
}
