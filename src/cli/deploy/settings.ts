import type { Scope } from "../../contracts/scopes.ts";
import type { Settings } from "../project/settings.ts";
import type { Target } from "../webapps/find.ts";
import type { WebappSettings } from "./publish.ts";

export interface DeployFlags {
  scope?: Scope[];
  /** False after `--no-scopes`. */
  scopes: boolean;
  public?: true;
  private?: true;
  singlePage?: boolean;
  description?: string;
  message?: string;
  draft?: true;
  dryRun?: true;
  followLinks?: true;
  allowDataLoss?: true;
  force?: true;
  save?: true;
}

/** The flags that veranda.json has a key for. */
export function overridesOf({ scope, scopes, description, singlePage }: DeployFlags): Settings {
  return { scopes: scopes ? scope : [], description, singlePage };
}

export function settingsFor({ place, webapp, name, workspaceSlug }: Target, flags: DeployFlags): WebappSettings {
  const overrides = overridesOf(flags);
  // Settings belong to the webapp, so a draft would change the live site with an edit that nobody has reviewed.
  const file = flags.draft && webapp?.publishedVersion ? {} : place.settings;
  return {
    workspaceSlug,
    ...(webapp ? { webappId: webapp.id } : { name }),
    description: overrides.description ?? file.description,
    singlePage: overrides.singlePage ?? file.singlePage,
    allowedOperations: overrides.scopes ?? file.scopes,
    isPublic: flags.private ? false : flags.public,
    message: flags.message,
    draft: flags.draft,
  };
}
