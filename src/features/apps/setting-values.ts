import { isDeepStrictEqual } from "node:util";
import type { AppManifest } from "../../contracts/app-manifest.ts";
import { IMAGE_STAGE, jsonBytes, MASK, type SettingDefinition, valueProblem } from "../../contracts/app-settings.ts";
import { type FieldProblem, isRecord } from "../../contracts/forgiving.ts";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { Config } from "../../core/config.ts";
import { decrypt, encrypt } from "../../core/encryption.ts";
import { Refusal } from "../../core/errors.ts";
import { refuseFields } from "./refusals.ts";
import type { App, StoredSetting } from "./tables.ts";

export function definitionsOf({ settings }: AppManifest): SettingDefinition[] {
  const own = settings.find(({ key }) => key === IMAGE_STAGE.key);
  // A manifest may give the stage a default and a choice of values, but it stays a tag.
  const validation = { ...own?.validation, ...IMAGE_STAGE.validation };
  return [...settings.filter((each) => each !== own), { ...IMAGE_STAGE, ...own, type: "string", validation }];
}

const storedOf = (app: App, key: string) => app.settings.find((each) => each.key === key && !each.isSetAside);
const subjectOf = (app: App, key: string): string => `apps/${app.id}/settings/${key}`;

export function shownDefinition(definition: SettingDefinition): SettingDefinition {
  return definition.sensitive && definition.default !== undefined ? { ...definition, default: MASK } : definition;
}

export const shownManifest = (manifest: AppManifest): AppManifest => ({
  ...manifest,
  settings: manifest.settings.map(shownDefinition),
});

/** Each setting with the value that a reply may show. What was once sensitive stays masked until it is replaced. */
export function shownValues(app: App) {
  return definitionsOf(app.manifest).map((definition) => {
    const stored = storedOf(app, definition.key);
    const plain = stored ? ("jwe" in stored ? MASK : stored.value) : (definition.default ?? null);
    const isMasked = plain !== null && (definition.sensitive || (stored !== undefined && "jwe" in stored));
    return { key: definition.key, type: definition.type, value: isMasked ? MASK : plain, isSet: !!stored, isMasked };
  });
}

export function shownByKey(app: App): Record<string, unknown> {
  const present = shownValues(app).filter(({ value }) => value !== null);
  return Object.fromEntries(present.map(({ key, value }) => [key, value]));
}

/** With sensitive values in the clear: for the app itself, and nobody else. */
export async function readableValues(config: Config, app: App): Promise<Record<string, unknown>> {
  const entries = definitionsOf(app.manifest).map(async ({ key, default: fallback }) => {
    const stored = storedOf(app, key);
    return [key, (stored && (await plainOf(config, app, stored))) ?? fallback] as const;
  });
  return Object.fromEntries((await Promise.all(entries)).filter(([, value]) => value !== undefined));
}

export function lackingKeys(app: App): string[] {
  const needed = app.manifest.settings.filter((each) => each.required && each.default === undefined);
  return needed.map(({ key }) => key).filter((key) => !storedOf(app, key));
}

export function stageOf(app: App): string | null {
  const value = shownValues(app).find(({ key }) => key === IMAGE_STAGE.key)?.value;
  return typeof value === "string" ? value : null;
}

async function toStore(
  config: Config,
  app: App,
  key: string,
  value: unknown,
  isSecret: boolean,
): Promise<StoredSetting> {
  return isSecret ? { key, jwe: await encrypt(config, subjectOf(app, key), value) } : { key, value };
}

async function plainOf(config: Config, app: App, stored: StoredSetting): Promise<unknown> {
  return "jwe" in stored ? decrypt(config, subjectOf(app, stored.key), stored.jwe) : stored.value;
}

/** The app under another manifest. No value is lost, and those that are sensitive from now on are encrypted. */
export async function withManifest(config: Config, app: App, manifest: AppManifest): Promise<App> {
  const definitions = definitionsOf(manifest);
  const settings = app.settings.map(async (stored) => {
    const definition = definitions.find(({ key }) => key === stored.key);
    const value = await plainOf(config, app, stored);
    const isSetAside = !definition || valueProblem(definition, value) !== undefined;
    const kept =
      "value" in stored && definition?.sensitive ? await toStore(config, app, stored.key, value, true) : stored;
    return { ...kept, isSetAside };
  });
  return { ...app, manifest, settings: await Promise.all(settings) };
}

function updateProblem(definition: SettingDefinition | undefined, value: unknown): string | undefined {
  if (!definition) return "is not a setting of this app";
  if (value !== null) return valueProblem(definition, value);
  return definition.required && definition.default === undefined ? "is required, so it cannot be cleared" : undefined;
}

/** The app with the given values in place of its own. Null clears a value, and the mask keeps it. */
export async function withValues(config: Config, app: App, given: unknown): Promise<App> {
  if (!isRecord(given))
    throw new Refusal("INVALID_INPUT", 'Give the settings as an object, such as {"max_items": 250}.');
  const tooLarge = `An app's settings hold at most ${formatBytes(LIMITS.appSettingsBytes)}. Shorten or clear some.`;
  if (jsonBytes(given) > LIMITS.appSettingsBytes) throw new Refusal("LIMIT_EXCEEDED", tooLarge);
  const definitions = new Map(definitionsOf(app.manifest).map((each) => [each.key, each]));
  const masked = new Set(shownValues(app).flatMap(({ key, isMasked }) => (isMasked ? [key] : [])));
  const updates = Object.entries(given).filter(
    ([key, value]) => value !== MASK || !(masked.has(key) || definitions.get(key)?.sensitive),
  );
  const problems = updates.flatMap(([field, value]): FieldProblem[] => {
    // A form sends back the null that it was shown for a setting which has no value yet.
    const isUntouched = value === null && definitions.has(field) && !storedOf(app, field);
    const message = isUntouched ? undefined : updateProblem(definitions.get(field), value);
    return message ? [{ field, message }] : [];
  });
  if (problems.length > 0) throw refuseFields("No setting was changed.", problems);

  const settings = new Map(app.settings.map((each) => [each.key, each]));
  for (const [key, value] of updates) {
    const stored = storedOf(app, key);
    if (value === null) {
      if (stored) settings.delete(key);
    } else if (!stored || !isDeepStrictEqual(await plainOf(config, app, stored), value)) {
      settings.set(key, await toStore(config, app, key, value, definitions.get(key)?.sensitive === true));
    }
  }
  const inUse = [...settings.values()].filter(({ isSetAside }) => !isSetAside);
  const plain = await Promise.all(inUse.map(async (each) => [each.key, await plainOf(config, app, each)]));
  if (jsonBytes(Object.fromEntries(plain)) > LIMITS.appSettingsBytes) throw new Refusal("LIMIT_EXCEEDED", tooLarge);
  return { ...app, settings: [...settings.values()] };
}
