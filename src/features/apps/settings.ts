import { isDeepStrictEqual } from "node:util";
import { eq } from "drizzle-orm";
import { readAppManifest } from "../../contracts/app-manifest.ts";
import { requireInstallationAdmin } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { isUuid } from "../../core/text.ts";
import { requireAuthorityOver } from "./access/authority.ts";
import { deployLatest } from "./installing.ts";
import { redescribed, type Standing } from "./lifecycle.ts";
import { refuseFields } from "./refusals.ts";
import { stageOf, withManifest, withValues } from "./setting-values.ts";
import { catalogOf, readStandings, requireStanding, save, untilCurrent } from "./store.ts";
import { type App, apps } from "./tables.ts";

/** GraphQL names an app by its id, and the RPC services by its name, which the app itself may leave empty. */
export type Named = { id: string } | { name: string };

const DOING = "reads or changes an app's settings";

export async function requireSettingsOf(ctx: Context, named: Named): Promise<Standing> {
  if ("name" in named) {
    const name = named.name || (ctx.caller.kind === "app" ? ctx.caller.name : "");
    requireAuthorityOver(ctx, name, DOING);
    return requireStanding(ctx, name);
  }
  requireInstallationAdmin(ctx, DOING);
  const [standing] = isUuid(named.id) ? await readStandings(ctx, eq(apps.id, named.id)) : [];
  if (standing) return standing;
  throw new Refusal("APP_NOT_FOUND", "No app has this id. appID takes the `id` of `app(name)`, not its name.");
}

export function registerSettings(ctx: Context, named: Named, definitions: unknown): Promise<App> {
  return untilCurrent(async () => {
    const before = await requireSettingsOf(ctx, named);
    const manifest = readAppManifest({ ...before.app.manifest, settings: definitions });
    if (Array.isArray(manifest)) throw refuseFields("The settings were not registered.", manifest);
    if (isDeepStrictEqual(manifest.settings, before.app.manifest.settings)) return before.app;
    const after = redescribed({ ...before, app: await withManifest(ctx.config, before.app, manifest) });
    await save(ctx, { read: catalogOf([before]) }, [{ after, type: "APP_REGISTERED" }]);
    return after.app;
  });
}

function changeSettings(ctx: Context, named: Named, change: (app: App) => Promise<App>): Promise<App> {
  return untilCurrent(async () => {
    const before = await requireSettingsOf(ctx, named);
    const app = await change(before.app);
    const [was, is] = [before.app.settings, app.settings];
    const changed = [...was, ...is].filter((each) => !was.includes(each) || !is.includes(each));
    if (changed.length === 0) return app;

    const isRestaged = app.state === "INSTALLED" && stageOf(app) !== stageOf(before.app);
    const after = isRestaged ? deployLatest({ ...before, app }, "update") : { ...before, app };
    const changedFields = [...new Set(changed.map(({ key }) => key))].sort();
    await save(ctx, { read: catalogOf([before]) }, [{ after, type: "APP_SETTINGS_UPDATED", changedFields }]);
    return app;
  });
}

export function updateSettings(ctx: Context, named: Named, values: unknown): Promise<App> {
  return changeSettings(ctx, named, (app) => withValues(ctx.config, app, values));
}

export function deleteSettings(ctx: Context, named: Named): Promise<App> {
  return changeSettings(ctx, named, async (app) => ({ ...app, settings: [] }));
}
