import type { AppManifest } from "../../contracts/app-manifest.ts";
import { isRecord } from "../../contracts/forgiving.ts";
import type { Asset } from "../assets/asset.ts";
import { type FieldProblem, VerandaError } from "../errors.ts";

function assetProblem({ ui }: AppManifest, assets: readonly Asset[]): FieldProblem | undefined {
  const names = assets.map(({ name }) => name);
  const twice = names.find((name, place) => names.includes(name, place + 1));
  if (twice) return { field: "assets", message: `has "${twice}" twice` };
  if (!ui) return names.length > 0 ? { field: "ui", message: "is required for assets. Call ui()" } : undefined;
  if (ui.devEntry || names.includes(ui.entryAsset)) return undefined;
  const scripts = names.filter((name) => /\.m?js$/.test(name)).slice(0, 5);
  const fix = scripts.length > 0 ? `They include ${scripts.join(", ")}` : "Add those that collectViteAssets() gives";
  return { field: "ui.entryAsset", message: `is "${ui.entryAsset}", which is not among the assets. ${fix}` };
}

/** What the contract's validator cannot know: the assets, and which route a handler would never be reached by. */
export function manifestProblems(definition: AppManifest, assets: readonly Asset[]): FieldProblem[] {
  const routes = definition.api?.routes ?? [];
  const shapes = routes.map(({ method, path }) => `${method} ${path.replace(/:\w+/g, ":")}`);
  const ofRoutes = routes.flatMap(({ path }, place) => {
    const field = `api.routes.${place}`;
    if (path === definition.healthPath) return { field, message: "has the health path, which the SDK answers" };
    return shapes.indexOf(shapes[place] ?? "") < place ? { field, message: "repeats an earlier route" } : [];
  });
  return [...ofRoutes, assetProblem(definition, assets) ?? []].flat();
}

/** A builder has no visible list, so `settings.3` alone would have to be counted out. */
function itemAt(field: string, draft: unknown): string | undefined {
  const steps = /^.*?\.\d+/.exec(field)?.[0].split(".");
  const item = steps?.reduce<unknown>((part, step) => Object(part)[step], draft);
  if (!isRecord(item)) return undefined;
  return [item.key, item.name, item.method, item.path, item.relation, item.object].filter(Boolean).join(" ");
}

export function refuseManifest(fields: FieldProblem[], draft: unknown): VerandaError {
  const lines = fields.map(({ field, message }) => {
    const item = itemAt(field, draft);
    return `- ${field}${item ? ` (${item})` : ""} ${message}`;
  });
  const message = ["The manifest is not valid:", ...lines].join("\n");
  return new VerandaError("INVALID_MANIFEST", message, { status: "INVALID_ARGUMENT", fields });
}
