import type { AppManifest } from "../../../contracts/app-manifest.ts";
import { IMAGE_STAGE } from "../../../contracts/app-settings.ts";
import { assetPath, type LoaderPlan, type SettingValues } from "../../../contracts/app-ui.ts";
import { sitePath } from "../../../contracts/site-files.ts";
import { sha256 } from "../../../core/tokens.ts";
import { shownValues } from "../setting-values.ts";
import type { App } from "../tables.ts";

// What a browser is told of an app.

export const routeBaseOf = ({ name, ui }: AppManifest): string | undefined => ui && (ui.routeBase ?? `/apps/${name}`);

/** Undefined for an app without an interface. */
export function planOf(manifest: AppManifest): Omit<LoaderPlan, "styles"> | undefined {
  const { name, ui } = manifest;
  const routeBase = routeBaseOf(manifest);
  if (!ui || !routeBase) return undefined;
  const entry = ui.devEntry ?? (ui.bundle ? assetPath(sitePath(ui.entryAsset)) : null);
  const exposedModule = ui.exposedModule?.replace(/^\.\//, "") ?? null;
  const revision = sha256(JSON.stringify([entry, exposedModule, ui.bundle])).slice(0, 16);
  return { name, title: ui.title?.trim() || name, routeBase, entry, isDev: !!ui.devEntry, exposedModule, revision };
}

/** Not even the mask of a sensitive value reaches a page. */
export function browserSettings(app: App): SettingValues {
  const shown = shownValues(app).filter(
    (each) => each.value !== null && !each.isMasked && each.key !== IMAGE_STAGE.key,
  );
  return Object.fromEntries(shown.map(({ key, value }) => [key, value]));
}
