import type { Scope } from "../../contracts/scopes.ts";
import { withTableScopes } from "../../contracts/tables/scopes.ts";
import type { Invocation } from "../invocation.ts";
import { given, succeeded } from "../outcome.ts";
import { rememberTarget } from "../project/remember.ts";
import { type Declared, declaredIn } from "../tables/declared.ts";
import { grantable, setScopes, setTables } from "../tables/grants.ts";
import { applyAgreed, type Proposal, planDeclared } from "../tables/plan.ts";
import { changedTables } from "../tables/report.ts";
import { isHarmless, pendingWarnings } from "../tables/trial.ts";
import { findTarget, type Target, type Webapp } from "../webapps/find.ts";

const CREATE = /* GraphQL */ `mutation CreateUnpublished($input: CreateWebappInput!) {
  createWebapp(input: $input) { success errors message }
}`;

type Run = Invocation<{ scope?: Scope[]; save?: true }>;

async function create(run: Run, { api, workspaceSlug, name, place }: Target): Promise<Webapp> {
  const { description, singlePage, scopes } = place.settings;
  const settings = { description, singlePage, allowedOperations: run.flags.scope ?? scopes };
  const input = { workspaceSlug, name, ...settings, source: { unpublished: true } };
  succeeded((await api.request(CREATE, { input })).createWebapp);
  run.out.say(`Created "${name}" in the workspace ${workspaceSlug}, unpublished until you run "veranda deploy".`);
  return given((await findTarget(run, place)).webapp);
}

async function prepareTables(
  { out }: Run,
  target: Target & { webapp: Webapp },
  declared: Declared,
  proposal: Proposal,
) {
  const { plan } = proposal;
  if (!isHarmless(target, plan)) {
    for (const warning of await pendingWarnings(target, declared, plan)) out.warn(warning);
    return;
  }
  await applyAgreed(target, proposal);
  if (plan.steps.length > 0) out.say(`Applied the declaration of ${changedTables(plan)}.`);
  await setTables(target.api, target.webapp, grantable(declared));
}

/** The webapp whose API is to be used. A live one's scopes change only if `--scope` says so. */
export async function prepareWebapp(run: Run, target: Target, isFolderKnown: boolean): Promise<Webapp> {
  const { out, flags } = run;
  const declared = declaredIn(target.place);
  // A faulty declaration must not leave a webapp behind.
  const proposal = declared && (await planDeclared(target, declared));
  const webapp = target.webapp ?? (await create(run, target));
  if (declared && proposal) await prepareTables(run, { ...target, webapp }, declared, proposal);
  const wanted = withTableScopes(flags.scope ?? target.place.settings.scopes ?? webapp.scopes, declared?.names);
  const differs = new Set(wanted).symmetricDifference(new Set(webapp.scopes)).size > 0;
  if (differs && (flags.scope || !webapp.publishedVersion)) {
    await setScopes(target.api, webapp, wanted);
  } else if (differs) {
    out.warn(
      'The scopes in veranda.json are not those of the live webapp. "veranda deploy", or --scope here, sets them.',
    );
  }
  if (webapp.isPublic) out.warn('A public webapp has no API, here either. "veranda deploy --private" gives it one.');
  await rememberTarget(run, target, webapp.slug, { scopes: flags.scope }, isFolderKnown);
  return webapp;
}
