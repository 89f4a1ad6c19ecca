import { toJsonSchema } from "@valibot/to-json-schema";
import * as v from "valibot";
import { SITE_SETTINGS } from "../../contracts/site-settings.ts";
import { DeclarationsSchema } from "../../contracts/tables/declaration.ts";

function jsonSchema() {
  const tables = v.pipe(DeclarationsSchema, v.description(v.getDescription(SITE_SETTINGS.tables.wrapped) ?? ""));
  const file = v.pipe(v.object({ ...SITE_SETTINGS, tables: v.optional(tables) }), v.title("veranda.json"));
  // As "output", so that an editor offers each scope in its proper spelling.
  return toJsonSchema(file, { typeMode: "output", ignoreActions: ["trim"] });
}

/** The JSON Schema of veranda.json. Editors fetch it with no credentials, and some of them from a page. */
export function answerSettingsSchema(): Response {
  const headers = {
    "access-control-allow-origin": "*",
    "cache-control": "public, max-age=3600",
    "cross-origin-resource-policy": "cross-origin",
  };
  return Response.json(jsonSchema(), { headers });
}
