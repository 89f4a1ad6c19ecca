import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import type { WebappSourceInput } from "../../core/resolver-types.generated.ts";
import { cleanWebAddress, isUuid } from "../../core/text.ts";
import type { Settings } from "./settings.ts";
import { noSuchInstance } from "./superset/instances.ts";
import { supersetInstances, type Webapp } from "./tables.ts";

/** A webapp's type, with the columns that say what it embeds. */
export async function cleanSource(
  ctx: Context,
  workspaceId: string,
  { static: files, unpublished, iframe, superset }: WebappSourceInput,
): Promise<Settings & Pick<Webapp, "type">> {
  if ([files, unpublished, iframe, superset].filter(Boolean).length !== 1) {
    throw new Refusal("INVALID_INPUT", "Give exactly one source: static, unpublished, iframe or superset.");
  }
  if (iframe) return { type: "IFRAME", iframeUrl: cleanWebAddress(iframe.url).href };
  if (!superset) return { type: "STATIC" };

  const instance = await loadRow(ctx, supersetInstances, superset.instanceId);
  if (instance?.workspaceId !== workspaceId) throw noSuchInstance();
  const supersetDashboardId = superset.dashboardId.trim().toLowerCase();
  if (!isUuid(supersetDashboardId)) {
    const message = 'The dashboard\'s id is not a UUID. Copy the one that Superset shows under "Embed dashboard".';
    throw new Refusal("INVALID_INPUT", message);
  }
  return { type: "SUPERSET", supersetInstanceId: instance.id, supersetDashboardId };
}

export function requireType(webapp: Pick<Webapp, "name" | "type">, needed: Webapp["type"]): void {
  if (webapp.type === needed) return;
  const message = `"${webapp.name}" is of type ${webapp.type}, and this is for ${needed} webapps. Create another webapp.`;
  throw new Refusal("TYPE_MISMATCH", message);
}

/** Scopes on an embed would open nothing, and mislead whoever grants them. */
export function checkScopes(webapp: Pick<Webapp, "name" | "type">, { scopes }: Settings): void {
  if (scopes?.length) requireType(webapp, "STATIC");
}
