import type { SiteFile } from "../../contracts/manifest.ts";
import { RULE_FILES } from "../../contracts/routing/rules.ts";
import { routingWarnings } from "../../contracts/routing/warnings.ts";
import type { Context } from "../../core/context.ts";
import { readBlob } from "./blobs.ts";

/** The lines of a site's `_redirects` and `_headers` that cannot be used. Every file's blob is stored already. */
export async function ruleWarnings(
  ctx: Context,
  workspaceId: string,
  files: SiteFile[],
  isPublic: boolean,
): Promise<string[]> {
  if (!files.some(({ path }) => RULE_FILES.some((name) => path.startsWith(name)))) return [];
  const byPath = new Map(files.map((file) => [file.path, file]));
  return routingWarnings(
    (path) => byPath.get(path),
    (file) => readBlob(ctx, workspaceId, file.sha256),
    isPublic,
  );
}
