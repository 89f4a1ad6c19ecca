import { and, desc, eq, or, sql } from "drizzle-orm";
import { LIMITS } from "../../contracts/limits.ts";
import type { SiteFile } from "../../contracts/manifest.ts";
import { requireWorkspace } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import type {
  DeployWebappInput,
  PrepareWebappDeployInput,
  UploadedFileInput,
} from "../../core/resolver-types.generated.ts";
import { cleanName } from "../../core/text.ts";
import { requireSha256 } from "../../core/uploads.ts";
import { TABLES_IGNORED } from "../../transfer/declared-tables.ts";
import { granting } from "../tables/grants.ts";
import { unpackArchive } from "./archives.ts";
import { blobSizes } from "./blobs.ts";
import { startingDraft } from "./drafts/rows.ts";
import { ALONE, type Change, changeWebapp, insertWebapp, together } from "./publishing.ts";
import { requireUpToDate, retryRaces } from "./races.ts";
import { cleanMessage, cleanSettings } from "./settings.ts";
import { requireType } from "./sources.ts";
import { type Webapp, type WebappDraft, webappDrafts, webapps } from "./tables.ts";
import { selectFiles, storeSnapshot } from "./versions.ts";
import { noSuchWebapp, type Saved } from "./webapps.ts";

// A deploy has three steps: ask which contents are missing, upload those, publish the list.

function checkHashes(hashes: readonly string[]): void {
  if (hashes.length > LIMITS.webappFiles) {
    throw new Refusal("LIMIT_EXCEEDED", `A webapp holds at most ${LIMITS.webappFiles} files. Remove some.`);
  }
  hashes.forEach(requireSha256);
}

export async function missingContents(
  ctx: Context,
  { workspaceSlug, hashes }: PrepareWebappDeployInput,
): Promise<string[]> {
  const workspace = requireWorkspace(ctx, workspaceSlug, "EDITOR");
  checkHashes(hashes);
  const stored = await blobSizes(ctx, workspace.id, hashes);
  return [...new Set(hashes)].filter((hash) => !stored.has(hash));
}

/** The files that may be published of these, each with the size of its uploaded content. */
export async function uploadedFiles(
  ctx: Context,
  workspaceId: string,
  given: readonly UploadedFileInput[],
): Promise<{ files: SiteFile[]; skipped: string[] }> {
  const { files, skipped } = selectFiles(given);
  return { files: files.length > 0 ? await withSizes(ctx, workspaceId, files) : [], skipped };
}

async function withSizes(ctx: Context, workspaceId: string, files: UploadedFileInput[]): Promise<SiteFile[]> {
  const hashes = files.map((file) => file.sha256);
  checkHashes(hashes);
  const sizes = await blobSizes(ctx, workspaceId, hashes);
  return files.map(({ path, sha256 }) => {
    const size = sizes.get(sha256);
    if (size !== undefined) return { path, sha256, size };
    throw new Refusal("CONTENT_MISSING", `The content of "${path}" was never uploaded. Upload it, then deploy again.`);
  });
}

/** A name wins over another webapp's slug. */
async function findByName({ db }: Context, workspaceId: string, name: string): Promise<Webapp | undefined> {
  const hasName = sql`lower(${webapps.name}) = lower(${name})`;
  const [webapp] = await db
    .select()
    .from(webapps)
    .where(and(eq(webapps.workspaceId, workspaceId), or(hasName, eq(webapps.slug, name))))
    .orderBy(desc(hasName));
  return webapp;
}

/** The webapp to deploy to, or else the name of the one to create. */
async function targetOf(ctx: Context, workspaceId: string, input: DeployWebappInput): Promise<Webapp | string> {
  if ((input.name == null) === (input.webappId == null)) {
    throw new Refusal("INVALID_INPUT", "Give either the webapp's name or its webappId.");
  }
  const name = input.name == null ? "" : cleanName(input.name);
  if (input.createOnly && name) return name;
  const webapp = name ? await findByName(ctx, workspaceId, name) : await loadRow(ctx, webapps, input.webappId);
  if (webapp?.workspaceId === workspaceId) return webapp;
  if (name) return name;
  throw noSuchWebapp();
}

export async function deployWebapp(
  ctx: Context,
  input: DeployWebappInput,
): Promise<Saved & { created: boolean; draft: WebappDraft | null }> {
  const workspace = requireWorkspace(ctx, input.workspaceSlug, "EDITOR");
  const settings = cleanSettings({ ...input, name: undefined });
  const message = cleanMessage(input.message) ?? "Deploy";
  if ((input.files == null) === (input.archive == null)) {
    throw new Refusal("INVALID_INPUT", "Give either the list of files or an archive.");
  }
  const before = await targetOf(ctx, workspace.id, input);
  const isPublic = settings.isPublic ?? (typeof before !== "string" && before.isPublic);
  const { files, skipped, hidesTables } =
    input.archive == null
      ? { ...(await uploadedFiles(ctx, workspace.id, input.files ?? [])), hidesTables: false }
      : await unpackArchive(ctx, workspace.id, input.archive);
  const { snapshot, warnings } = await storeSnapshot(ctx, { workspaceId: workspace.id, isPublic }, files);
  if (hidesTables && !input.tables) warnings.push(TABLES_IGNORED);
  const draftId = input.draft ? crypto.randomUUID() : null;
  const grants = input.tables ? await granting(ctx, workspace.id, input.tables) : undefined;
  const drafting: Change["along"] = (owner) =>
    draftId
      ? startingDraft(ctx, owner, { ...snapshot, id: draftId, message, baseVersionId: owner.publishedVersionId })
      : ALONE;
  const change: Change = {
    publish: draftId ? undefined : { ...snapshot, message },
    along: (owner) => together(drafting(owner), grants?.(owner) ?? ALONE),
  };

  const deployed = await retryRaces(["SAVE_FAILED", ...(input.createOnly ? [] : ["ALREADY_EXISTS"])], async () => {
    const target = await targetOf(ctx, workspace.id, input);
    if (typeof target === "string") {
      return {
        webapp: await insertWebapp(ctx, workspace, { ...change, settings: { ...settings, name: target } }),
        created: true,
      };
    }
    requireType(target, "STATIC");
    await requireUpToDate(ctx, target, input.baseVersionId ?? undefined);
    return { webapp: await changeWebapp(ctx, target, { ...change, settings }), created: false };
  });
  return { ...deployed, skipped, warnings, draft: await loadRow(ctx, webappDrafts, draftId) };
}
