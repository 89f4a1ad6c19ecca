import * as v from "valibot";
import { SCOPE_DESCRIPTIONS, SCOPES } from "../contracts/scopes.ts";
import { Refusal } from "../core/errors.ts";

export function described<Schema extends v.GenericSchema>(schema: Schema, text: string) {
  return v.pipe(schema, v.description(text));
}

export const uuid = v.pipe(v.string(), v.uuid());
/** Within GraphQL's Int. */
export const integer = v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(2 ** 31 - 1));
export const scopes = v.array(v.picklist(SCOPES));
export const paging = { page: v.optional(integer, 1), per_page: v.optional(integer, 10) };
export const workspaceSlug = described(v.string(), "From list_workspaces.");
export const webappSlug = described(v.string(), "The slug from list_static_webapps, not the id.");
export const webappId = described(uuid, "The id from list_static_webapps or create_static_webapp, not the slug.");

export const SCOPE_LIST = SCOPES.map((scope) => `${scope}: ${SCOPE_DESCRIPTIONS[scope]}.`).join(" ");

const FILE = v.strictObject({
  path: v.string(),
  content: v.string(),
  encoding: v.nullish(v.picklist(["TEXT", "BASE64"])),
});

function readJson<Value>(name: string, text: string, shape: v.GenericSchema<Value>, example: string): Value {
  try {
    return v.parse(shape, JSON.parse(text));
  } catch (error) {
    const issue = v.isValiError(error) ? error.issues[0] : undefined;
    const cause = issue ? `At ${v.getDotPath(issue) ?? "the top"}: ${issue.message}` : String(error);
    throw new Refusal("INVALID_INPUT", `${name} must hold a JSON array such as ${example}. ${cause.slice(0, 300)}`);
  }
}

export function readFiles(text: string): v.InferOutput<typeof FILE>[] {
  return readJson("files_json", text, v.array(FILE), '[{"path": "index.html", "content": "<h1>Hello</h1>"}]');
}

export function readPaths(text: string): string[] {
  return readJson("files_to_delete_json", text, v.array(v.string()), '["old.js"]');
}
