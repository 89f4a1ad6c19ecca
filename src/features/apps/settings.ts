import { eq } from "drizzle-orm";
import { requireInstallationAdmin } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { isUuid } from "../../core/text.ts";
import { deployLatest } from "./installing.ts";
import type { Standing } from "./lifecycle.ts";
import { stageOf, withValues } from "./setting-values.ts";
import { catalogOf, readStandings, save, untilCurrent } from "./store.ts";
import { type App, apps } from "./tables.ts";

export async function requireAppById(ctx: Context, id: string): Promise<Standing> {
  requireInstallationAdmin(ctx, "reads or changes an app's settings");
  const [standing] = isUuid(id) ? await readStandings(ctx, eq(apps.id, id)) : [];
  if (!standing)
    throw new Refusal("APP_NOT_FOUND", "No app has this id. appID takes the `id` of `app(name)`, not its name.");
  return standing;
}

function changeSettings(ctx: Context, id: string, change: (app: App) => Promise<App>): Promise<App> {
  return untilCurrent(async () => {
    const before = await requireAppById(ctx, id);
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

export function updateSettings(ctx: Context, id: string, values: unknown): Promise<App> {
  return changeSettings(ctx, id, (app) => withValues(ctx.config, app, values));
}

export function deleteSettings(ctx: Context, id: string): Promise<App> {
  return changeSettings(ctx, id, async (app) => ({ ...app, settings: [] }));
}
