import type { Scope } from "../../contracts/scopes.ts";
import { isBuiltIn } from "../../contracts/tables/built-ins.ts";
import { isTableScope, withTableScopes } from "../../contracts/tables/scopes.ts";
import type { Api } from "../api.ts";
import { given, succeeded } from "../outcome.ts";
import type { Target, Webapp } from "../webapps/find.ts";
import type { Declared } from "./declared.ts";

const GRANTED = /* GraphQL */ `query GrantedTables($workspaceSlug: String!, $slug: String!) {
  webapp(workspaceSlug: $workspaceSlug, slug: $slug) { tables }
}`;
const GRANT = /* GraphQL */ `mutation GrantTables($input: SetWebappTablesInput!) {
  setWebappTables(input: $input) { success errors message }
}`;
const SET_SCOPES = /* GraphQL */ `mutation SetScopes($input: UpdateWebappInput!) {
  updateWebapp(input: $input) { success errors message }
}`;

export async function grantedTo({ api, workspaceSlug }: Target, { slug }: Webapp): Promise<string[]> {
  return given((await api.request(GRANTED, { workspaceSlug, slug })).webapp).tables;
}

export const grantable = ({ names }: Declared): string[] => names.filter((name) => !isBuiltIn(name));

export async function setTables(api: Api, { id }: Webapp, tables: string[]): Promise<void> {
  succeeded((await api.request(GRANT, { input: { webappId: id, tables } })).setWebappTables);
}

export async function setScopes(api: Api, webapp: Webapp, scopes: Scope[]): Promise<void> {
  succeeded((await api.request(SET_SCOPES, { input: { id: webapp.id, allowedOperations: scopes } })).updateWebapp);
  webapp.scopes = scopes;
}

/** Takes nothing away, since the live pages may still need what the folder's no longer do. */
export async function addGrants(target: Target, webapp: Webapp, declared: Declared) {
  const tables = [...new Set([...(await grantedTo(target, webapp)), ...grantable(declared)])];
  await setTables(target.api, webapp, tables);
  const wanted = withTableScopes(target.place.settings.scopes ?? webapp.scopes, declared.names);
  const lacking = wanted.filter((scope) => isTableScope(scope) && !webapp.scopes.includes(scope));
  if (lacking.length > 0) await setScopes(target.api, webapp, [...webapp.scopes, ...lacking]);
  return { tables, scopes: webapp.scopes };
}
