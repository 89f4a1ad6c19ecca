import { pathTo } from "../../../contracts/console-paths.ts";
import type { Scope } from "../../../contracts/scopes.ts";
import type { Operations } from "../../api/operations.generated.ts";
import { assertSuccess, type Result, request } from "../../api/request.ts";

const WEBAPP = /* GraphQL */ `query WebappPage($workspace: String!, $slug: String!) {
  webapp(workspaceSlug: $workspace, slug: $slug) {
    id slug name description icon type subdomain url previewUrl isPublic singlePage isFavorite allowedOperations
    createdAt createdBy { displayName } permissions { update delete } workspace { slug }
    source {
      __typename
      ... on IframeSource { url }
      ... on SupersetSource { dashboardId instance { id name } }
    }
    version { id previewUrl message date authorName fileCount size }
    drafts { id revision message date authorName authorEmail isOutdated baseVersionId previewUrl }
  }
}`;
const UPDATE = /* GraphQL */ `mutation UpdateWebapp($input: UpdateWebappInput!) {
  updateWebapp(input: $input) { success errors message }
}`;
const SCOPES_NOW = /* GraphQL */ `query WebappScopes($workspace: String!, $slug: String!) {
  webapp(workspaceSlug: $workspace, slug: $slug) { allowedOperations }
}`;
const READ = /* GraphQL */ `query ReadWebappFile($workspace: String!, $slug: String!, $ref: String!, $path: String!) {
  readWebappFile(workspaceSlug: $workspace, webappSlug: $slug, ref: $ref, path: $path) { success errors message content }
}`;

export type Webapp = NonNullable<Result<typeof WEBAPP>["webapp"]>;
export type WebappChanges = Omit<Operations[typeof UPDATE]["variables"]["input"], "id">;

/** What each tab of a webapp's page gets. */
export interface TabProps {
  webapp: Webapp;
  reload(): void;
}

export interface Named {
  slug: string;
  workspace: { slug: string };
}

export const TYPE_NAMES = { STATIC: "Static", IFRAME: "Iframe", SUPERSET: "Superset" } as const;

/** The variables by which a query finds the webapp. */
export const keyOf = ({ slug, workspace }: Named) => ({ workspace: workspace.slug, slug });

export function pageOf({ slug, workspace }: Named, tab?: string): string {
  const page = pathTo("/workspaces/:workspace/webapps/:webapp", { workspace: workspace.slug, webapp: slug });
  return tab ? `${page}/${tab}` : page;
}

export async function loadWebapp(named: Named): Promise<Webapp | null> {
  return (await request(WEBAPP, keyOf(named))).webapp;
}

export async function updateWebapp({ id }: { id: string }, changes: WebappChanges): Promise<void> {
  assertSuccess((await request(UPDATE, { input: { id, ...changes } })).updateWebapp);
}

let scopeChanges: Promise<unknown> = Promise.resolve();

/** The API takes the whole list, so it is read afresh, in turn: an old one would bring back a withdrawn scope. */
export function setScope(webapp: Webapp, scope: Scope, isGranted: boolean): Promise<void> {
  const change = scopeChanges.then(async () => {
    const current = (await request(SCOPES_NOW, keyOf(webapp))).webapp?.allowedOperations ?? [];
    const others = current.filter((each) => each !== scope);
    await updateWebapp(webapp, { allowedOperations: isGranted ? [...others, scope] : others });
  });
  scopeChanges = change.catch(() => undefined);
  return change;
}

export type FileText = { text: string; why?: undefined } | { text?: undefined; why: "BINARY_FILE" | "FILE_TOO_LARGE" };

/** @param ref The id of a version or a draft. */
export async function readText(named: Named, ref: string, path: string): Promise<FileText> {
  const { readWebappFile: result } = await request(READ, { ...keyOf(named), ref, path });
  const [why] = result.errors;
  if (why === "BINARY_FILE" || why === "FILE_TOO_LARGE") return { why };
  assertSuccess(result);
  return { text: result.content ?? "" };
}
