import * as v from "valibot";
import { folded, lenientObject } from "../../contracts/forgiving.ts";
import { SITE_SETTINGS } from "../../contracts/site-settings.ts";
import { CliError } from "../errors.ts";

const SettingsSchema = lenientObject(SITE_SETTINGS);

/** What veranda.json may say. */
export type Settings = v.InferOutput<typeof SettingsSchema>;

export function parseSettings(written: Record<string, unknown>, file: string): Settings {
  const parsed = v.safeParse(SettingsSchema, written);
  if (parsed.success) return parsed.output;
  const [issue] = parsed.issues;
  throw new CliError(`In ${file}, "${v.getDotPath(issue)}" ${issue.message}.`, { kind: "usage" });
}

/** Keeps unknown keys, and the order and spelling of known ones. */
export function withSettings(written: Record<string, unknown>, changes: Settings): Record<string, unknown> {
  const spelling = (key: string) => Object.keys(written).find((other) => folded(other) === folded(key)) ?? key;
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  return { ...written, ...Object.fromEntries(given.map(([key, value]) => [spelling(key), value])) };
}
