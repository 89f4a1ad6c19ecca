import type { Scope } from "../../contracts/scopes.ts";
import type { Invocation } from "../invocation.ts";
import { given, succeeded } from "../outcome.ts";
import { rememberTarget } from "../project/remember.ts";
import { findTarget, type Target, type Webapp } from "../webapps/find.ts";

const CREATE = /* GraphQL */ `mutation CreateUnpublished($input: CreateWebappInput!) {
  createWebapp(input: $input) { success errors message }
}`;
const SET_SCOPES = /* GraphQL */ `mutation SetScopes($input: UpdateWebappInput!) {
  updateWebapp(input: $input) { success errors message }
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

/** The webapp whose API is to be used. A live one's scopes change only if `--scope` says so. */
export async function prepareWebapp(run: Run, target: Target, isFolderKnown: boolean): Promise<Webapp> {
  const { out, flags } = run;
  const webapp = target.webapp ?? (await create(run, target));
  const wanted = flags.scope ?? target.place.settings.scopes;
  const differs = wanted && new Set(wanted).symmetricDifference(new Set(webapp.scopes)).size > 0;
  if (differs && (flags.scope || !webapp.publishedVersion)) {
    const input = { id: webapp.id, allowedOperations: wanted };
    succeeded((await target.api.request(SET_SCOPES, { input })).updateWebapp);
    webapp.scopes = wanted;
  } else if (differs) {
    out.warn(
      'The scopes in veranda.json are not those of the live webapp. "veranda deploy", or --scope here, sets them.',
    );
  }
  if (webapp.isPublic) out.warn('A public webapp has no API, here either. "veranda deploy --private" gives it one.');
  await rememberTarget(run, target, webapp.slug, { scopes: flags.scope }, isFolderKnown);
  return webapp;
}
