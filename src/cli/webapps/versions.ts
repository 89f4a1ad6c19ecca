import { LIMITS } from "../../contracts/limits.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { given, succeeded } from "../outcome.ts";
import { pickById } from "../pick.ts";
import { historyOf } from "../project/history.ts";
import { reviewTables } from "../tables/trial.ts";
import { localTime, plural, shortId } from "../terminal.ts";
import { findWebapp, requireStatic } from "./find.ts";

const HISTORY = /* GraphQL */ `query History($workspaceSlug: String!, $slug: String!, $perPage: Int) {
  webapp(workspaceSlug: $workspaceSlug, slug: $slug) {
    drafts { id date authorName message fileCount isOutdated previewUrl }
    versions(perPage: $perPage) {
      totalItems
      items { id date authorName message fileCount added modified removed isPublished baseVersionId }
    }
  }
}`;
const ROLL_BACK = /* GraphQL */ `mutation RollBack($input: UpdateWebappInput!) {
  updateWebapp(input: $input) { success errors message }
}`;
const PUBLISH = /* GraphQL */ `mutation Publish($input: PublishWebappDraftInput!) {
  publishWebappDraft(input: $input) { success errors message webapp { version { id } } }
}`;
const DISCARD = /* GraphQL */ `mutation Discard($input: DeleteWebappDraftInput!) {
  deleteWebappDraft(input: $input) { success errors message }
}`;
const SEE_VERSIONS = '"veranda versions" lists them.';

async function readHistory(run: Invocation<{ dir?: string }>, perPage: number) {
  const target = await findWebapp(run, run.flags.dir);
  requireStatic(target);
  const { api, workspaceSlug, webapp, place } = target;
  const { drafts, versions } = given(
    (await api.request(HISTORY, { workspaceSlug, slug: webapp.slug, perPage })).webapp,
  );
  const memory = historyOf(run, place.source, webapp.id);
  return { ...target, memory, drafts, versions: versions?.items ?? [], total: versions?.totalItems ?? 0 };
}

export async function versions(run: Invocation<{ dir?: string; limit: number }>) {
  const { webapp, drafts, versions, total } = await readHistory(run, run.flags.limit);
  const row = (each: (typeof drafts | typeof versions)[number], state: string, files: string) => [
    shortId(each.id),
    state,
    localTime(each.date),
    each.authorName,
    files,
    each.message.split("\n")[0],
  ];
  run.out.table(
    ["ID", "STATE", "DATE", "AUTHOR", "FILES", "MESSAGE"],
    [
      ...drafts.map((draft) => row(draft, draft.isOutdated ? "outdated draft" : "draft", `${draft.fileCount}`)),
      ...versions.map((each) =>
        row(
          each,
          each.isPublished ? "live" : "",
          `${each.fileCount} (+${each.added} ~${each.modified} -${each.removed})`,
        ),
      ),
    ],
    `"${webapp.name}" has no versions yet. Run "veranda deploy".`,
  );
  if (total > versions.length) run.out.say(`${plural(total - versions.length, "older version")}: raise --limit.`);
  return { drafts, versions, total };
}

export async function rollback(run: Invocation<{ dir?: string }>, start?: string) {
  const { api, webapp, memory, versions } = await readHistory(run, LIMITS.pageRows / 2);
  const live = versions.find(({ isPublished }) => isPublished);
  const wanted = start ?? live?.baseVersionId;
  if (typeof wanted !== "string") throw new CliError(`"${webapp.name}" has no earlier version to go back to.`);
  const version = pickById(versions, wanted, "version", SEE_VERSIONS);
  const input = { id: webapp.id, publishedVersionId: version.id, baseVersionId: live?.id };
  succeeded((await api.request(ROLL_BACK, { input })).updateWebapp);
  // The usual next step is to deploy a fix from here, and that would replace nobody else's work.
  if (live && (await memory.read()).published === live.id) await memory.note({ published: version.id });
  run.out.say(`"${webapp.name}" now serves ${shortId(version.id)}, of ${localTime(version.date)}: ${version.message}`);
  run.out.say(webapp.url);
  return { versionId: version.id, url: webapp.url };
}

async function chooseDraft(run: Invocation<{ dir?: string }>, start?: string) {
  const { memory, drafts, ...target } = await readHistory(run, 1);
  const own = (await memory.read()).draft;
  // A colleague's draft is never taken by default.
  const wanted = start ?? drafts.find(({ id }) => id === own)?.id;
  if (wanted === undefined) throw usageError(`No draft of this folder is waiting. Give a draft's id: ${SEE_VERSIONS}`);
  const draftId = pickById(drafts, wanted, "draft", SEE_VERSIONS).id;
  return { ...target, memory, draftId, isOwn: draftId === own };
}

export async function discard(run: Invocation<{ dir?: string }>, start?: string) {
  const { api, webapp, draftId } = await chooseDraft(run, start);
  succeeded((await api.request(DISCARD, { input: { draftId } })).deleteWebappDraft);
  run.out.say(`Discarded the draft ${shortId(draftId)} of "${webapp.name}".`);
  return { draftId };
}

export async function publish(run: Invocation<{ dir?: string; message?: string; force?: true }>, start?: string) {
  const { memory, draftId, isOwn, ...target } = await chooseDraft(run, start);
  const { api, webapp } = target;
  const { message, force } = run.flags;
  const { publishWebappDraft: result } = await api.request(PUBLISH, { input: { draftId, message, force } });
  if (result.errors.includes("OUTDATED_VERSION")) {
    const problem = "Another version was published since this draft began. To replace that version, add --force.";
    throw new CliError(problem, { kind: "conflict", code: "OUTDATED_VERSION" });
  }
  const versionId = given(succeeded(result).webapp?.version).id;
  if (isOwn) await memory.note({ filesOf: versionId, published: versionId, draft: undefined });
  for (const warning of isOwn ? await reviewTables(target) : []) run.out.warn(warning);
  run.out.say(`Published the draft of "${webapp.name}" as version ${shortId(versionId)}.`);
  run.out.say(webapp.url);
  return { versionId, url: webapp.url };
}
