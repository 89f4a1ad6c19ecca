import type { Operations } from "../../../api/operations.generated.ts";
import { assertSuccess, type Result, request } from "../../../api/request.ts";
import { keyOf, type Named } from "../webapp.ts";

const STATE = /* GraphQL */ `query EditorState($workspace: String!, $slug: String!, $draft: String!, $hasDraft: Boolean!) {
  webapp(workspaceSlug: $workspace, slug: $slug) {
    version { id previewUrl }
    draft(id: $draft) @include(if: $hasDraft) {
      id revision message previewUrl baseVersionId isOutdated changes(perPage: 500) { totalItems items { path kind } }
    }
  }
}`;
const MANIFEST = /* GraphQL */ `query EditorManifest($workspace: String!, $slug: String!, $ref: String!, $page: Int!) {
  webapp(workspaceSlug: $workspace, slug: $slug) {
    manifest(ref: $ref, page: $page, perPage: 10000) { totalPages items { path sha256 } }
  }
}`;
const SAVE = /* GraphQL */ `mutation SaveWebappDraft($input: SaveWebappDraftInput!) {
  saveWebappDraft(input: $input) {
    success errors message skipped warnings
    draft { id revision message previewUrl baseVersionId isOutdated changes(perPage: 500) { totalItems items { path kind } } }
  }
}`;
const PUBLISH = /* GraphQL */ `mutation PublishWebappDraft($input: PublishWebappDraftInput!) {
  publishWebappDraft(input: $input) { success errors message }
}`;

export type Draft = NonNullable<Result<typeof SAVE>["saveWebappDraft"]["draft"]>;
export type SaveInput = Operations[typeof SAVE]["variables"]["input"];

export interface Snapshot {
  /** What a new draft starts from. */
  version?: { id: string; previewUrl: string };
  draft?: Draft;
}

export async function loadState(webapp: Named, draftId?: string): Promise<Snapshot> {
  const { webapp: found } = await request(STATE, { ...keyOf(webapp), draft: draftId ?? "", hasDraft: !!draftId });
  if (!found) throw new Error("This webapp has been deleted.");
  return { version: found.version ?? undefined, draft: found.draft ?? undefined };
}

/** The hash of each file, by path. */
export async function loadManifest(webapp: Named, ref?: string): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  for (let page = 1; ref; page++) {
    const manifest = (await request(MANIFEST, { ...keyOf(webapp), ref, page })).webapp?.manifest;
    for (const { path, sha256 } of manifest?.items ?? []) files.set(path, sha256);
    if (page >= (manifest?.totalPages ?? 0)) break;
  }
  return files;
}

export async function saveDraft(input: SaveInput) {
  const { saveWebappDraft: result } = await request(SAVE, { input });
  assertSuccess(result);
  return { draft: result.draft ?? undefined, warnings: result.warnings ?? [] };
}

export async function publishDraft(input: Operations[typeof PUBLISH]["variables"]["input"]): Promise<void> {
  assertSuccess((await request(PUBLISH, { input })).publishWebappDraft);
}
