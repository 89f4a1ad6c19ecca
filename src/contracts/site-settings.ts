import * as v from "valibot";
import { flag } from "./forgiving.ts";
import { SCOPES } from "./scopes.ts";
import { NAME, NAME_RULE } from "./tables/declaration.ts";

/** Where the console's host serves the JSON Schema of veranda.json. */
export const SETTINGS_SCHEMA_PATH = "/schemas/veranda.json";

const about = <Schema extends v.GenericSchema>(schema: Schema, text: string) =>
  v.optional(v.pipe(schema, v.description(text)));
const word = v.pipe(v.string("must be text"), v.trim(), v.nonEmpty("is empty"));
const scope = v.pipe(
  v.string("must be text"),
  v.transform((name) => name.trim().toUpperCase().replaceAll("-", "_")),
  v.picklist(SCOPES, ({ received }) => `is ${received}, and not one of ${SCOPES.join(", ")}`),
);
const tableName = v.pipe(v.string("must be text"), v.regex(NAME, NAME_RULE));

/** The keys of veranda.json. */
export const SITE_SETTINGS = {
  server: about(word, 'The address of the console, or "local" for the local stack.'),
  workspace: about(word, "The workspace's slug."),
  webapp: about(word, "The webapp's slug, which outlasts a renaming."),
  name: about(word, "The name for a webapp that does not exist yet."),
  folder: about(word, "What to publish. It must lie inside this file's own folder, which is the default."),
  description: about(v.string("must be text"), "Describes the webapp."),
  scopes: about(v.array(scope, 'must be a list, such as ["USER_READ"]'), "What its JavaScript may do."),
  singlePage: about(flag, "Whether an unknown page gets index.html."),
  // Read by `readDeclarations` when it is needed, so that a slip in it does not stop every other command.
  tables: about(v.unknown(), "Tables by name. A deploy creates or changes them, and grants them to the webapp."),
  usesTables: about(
    v.array(tableName, 'must be a list, such as ["sites"]'),
    "Tables that are declared elsewhere. A deploy only grants them to the webapp.",
  ),
};
