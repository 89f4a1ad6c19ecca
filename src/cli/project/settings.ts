import * as v from "valibot";
import { flag, folded, lenientObject } from "../../contracts/forgiving.ts";
import { SCOPES } from "../../contracts/scopes.ts";
import { CliError } from "../errors.ts";

const word = v.optional(v.pipe(v.string("must be text"), v.trim(), v.nonEmpty("is empty")));
const scope = v.pipe(
  v.string("must be text"),
  v.transform((name) => name.trim().toUpperCase().replaceAll("-", "_")),
  v.picklist(SCOPES, ({ received }) => `is ${received}, and not one of ${SCOPES.join(", ")}`),
);

const SettingsSchema = lenientObject({
  server: word,
  workspace: word,
  /** The slug, which outlasts a renaming. */
  webapp: word,
  /** For a webapp that does not exist yet. */
  name: word,
  folder: word,
  description: v.optional(v.string("must be text")),
  scopes: v.optional(v.array(scope, 'must be a list, such as ["USER_READ"]')),
  singlePage: v.optional(flag),
});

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
