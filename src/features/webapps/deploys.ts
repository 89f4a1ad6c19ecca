import { and, desc, eq, or, sql } from "drizzle-orm";
import { LIMITS } from "../../contracts/limits.ts";
import type { SiteFile } from "../../contracts/manifest.ts";
import { requireWorkspace } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import type {
  DeployWebappInput,
  PrepareWebappDeployInput,
  UploadedFileInput,
} from "../../core/resolver-types.generated.ts";
import { cleanDescription, cleanName } from "../../core/text.ts";
import { uploadSize } from "../../core/uploads.ts";
import { blobSizes, requireSha256, streamBlob } from "./blobs.ts";
import { changeWebapp, insertWebapp, retryRaces } from "./publishing.ts";
import { cleanSettings } from "./settings.ts";
import { type Webapp, webapps } from "./tables.ts";
import { loadVersion, sameFiles, selectFiles, storeVersion } from "./versions.ts";
import type { Saved } from "./webapps.ts";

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

export async function uploadContent(
  ctx: Context,
  workspaceSlug: string,
  sha256: string,
  request: Request,
): Promise<void> {
  const workspace = requireWorkspace(ctx, workspaceSlug, "EDITOR");
  requireSha256(sha256);
  await streamBlob(ctx, workspace.id, { sha256, size: uploadSize(request), body: request.body });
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

export async function deployWebapp(ctx: Context, input: DeployWebappInput): Promise<Saved & { created: boolean }> {
  const workspace = requireWorkspace(ctx, input.workspaceSlug, "EDITOR");
  const name = cleanName(input.name);
  const settings = cleanSettings({ ...input, name: undefined });
  const message = cleanDescription(input.message, "The message")?.trim() || "Deploy";
  const { files, skipped } = selectFiles(input.files);
  const version = await storeVersion(ctx, workspace.id, await withSizes(ctx, workspace.id, files), message);

  return retryRaces(["SAVE_FAILED", "ALREADY_EXISTS"], async () => {
    const current = await findByName(ctx, workspace.id, name);
    if (!current)
      return { webapp: await insertWebapp(ctx, workspace, { ...settings, name }, version), created: true, skipped };
    const live = await loadVersion(ctx, current);
    const publish = sameFiles(version, live) ? live.id : version;
    return { webapp: await changeWebapp(ctx, current, { settings, publish }), created: false, skipped };
  });
}
