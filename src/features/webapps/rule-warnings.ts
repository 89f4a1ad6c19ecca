import type { SiteFile } from "../../contracts/manifest.ts";
import type { Context } from "../../core/context.ts";

/** The lines of a site's `_redirects` and `_headers` that cannot be used. Every file's blob is stored already. */
export async function ruleWarnings(_ctx: Context, _workspaceId: string, _files: SiteFile[]): Promise<string[]> {
  return [];
}
