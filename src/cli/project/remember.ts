import { join, relative, sep } from "node:path";
import { SITE_SETTINGS_FILE } from "../../contracts/site-files.ts";
import { LOCAL_SERVER } from "../account/choose.ts";
import { errorMessage } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import type { Target } from "../webapps/find.ts";
import { isZipName } from "./place.ts";
import { saveProject } from "./project.ts";
import type { Settings } from "./settings.ts";

/** Whether veranda.json is about this target. One deploy elsewhere, as to a staging copy, must not change it. */
function speaksFor({ place, isProjectServer, workspaceSlug, webapp }: Target, flagName?: string): boolean {
  const { workspace = workspaceSlug, webapp: slug } = place.settings;
  const isSameWebapp = flagName === undefined || slug === undefined || slug === webapp?.slug;
  return isProjectServer && workspace === workspaceSlug && isSameWebapp;
}

/** @param overrides Settings that flags have changed. Those that the file holds follow, or it would undo them. */
export async function rememberTarget(
  { shell, out, flags }: Invocation<{ save?: true }>,
  target: Target,
  slug: string,
  overrides: Settings = {},
  withFolder = true,
): Promise<void> {
  const { place, workspaceSlug } = target;
  const server = target.isLocalStack ? LOCAL_SERVER : target.server;
  // A zip often lies among unrelated downloads.
  const isWanted = speaksFor(target, flags.name) && (place.hasFile || !isZipName(place.source));
  if (!isWanted && !flags.save) return;
  const held = Object.entries(overrides).filter(([key]) => key in place.settings);
  const file = relative(shell.cwd, join(place.home, SITE_SETTINGS_FILE));
  try {
    const folder = withFolder ? relative(place.home, place.source).split(sep).join("/") || "." : undefined;
    const changes = { server, workspace: workspaceSlug, webapp: slug, folder, ...Object.fromEntries(held) };
    if (await saveProject(place.home, changes)) out.say(`${place.hasFile ? "Updated" : "Wrote"} ${file}.`);
  } catch (error) {
    out.warn(`${file} could not be written, so the target is not remembered: ${errorMessage(error)}`);
  }
}
