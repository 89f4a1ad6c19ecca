import * as v from "valibot";
import { Refusal } from "../core/errors.ts";
import { described, readFiles, readPaths, SCOPE_LIST, scopes, uuid, webappId, workspaceSlug } from "./arguments.ts";
import { AUTHORING_GUIDE } from "./authoring-guide.ts";
import { withTables } from "./declared-tables.ts";
import { ask, defineTool } from "./tool.ts";

// Each input is built field by field, so no argument can reach `isPublic` or `subdomain`. A blank counts as absent.

const SAVED = `success errors message warnings
  webapp { id slug name description url type isPublic singlePage allowedOperations version { id } }`;
const CREATE = `mutation ($input: CreateWebappInput!) { createWebapp(input: $input) { skipped ${SAVED} } }`;
const UPDATE = `mutation ($input: UpdateWebappInput!) { updateWebapp(input: $input) { skipped ${SAVED} } }`;

const filesJson = described(
  v.string(),
  'A JSON array, as a string: [{"path": "index.html", "content": "<!doctype html>…"}, {"path": "js/app.js", "content": "…"}]. For a binary file, add "encoding": "BASE64".',
);
const singlePage = v.optional(
  described(v.boolean(), "True serves index.html for unknown paths, for client-side routes."),
);
const baseVersionId = v.optional(
  described(v.string(), "The version that you read. With it, the call is refused if someone has published since."),
);

/** The API would make a webapp with no version, and its url would lead nowhere. */
function requireFiles<File>(files: File[]): File[] {
  if (files.length === 0) throw new Refusal("INDEX_REQUIRED", "files_json holds no file. Add an index.html.");
  return files;
}

const create = defineTool({
  name: "create_static_webapp",
  title: "Create a webapp",
  effect: "adds",
  description: `Creates a private webapp from files, publishes it, and returns its id and url.\n\n${AUTHORING_GUIDE}`,
  input: {
    workspace_slug: workspaceSlug,
    name: described(v.string(), "Shown to people, and unique in the workspace."),
    files_json: filesJson,
    description: v.optional(v.string()),
    allowed_operations: described(
      v.nullish(scopes),
      `The fewest scopes that the pages need; none by default. ${SCOPE_LIST}`,
    ),
    single_page: singlePage,
  },
  async run(ctx, args) {
    const files = readFiles(args.files_json);
    const workspaceSlug = args.workspace_slug;
    return withTables(ctx, { workspaceSlug }, { files, allowedOperations: args.allowed_operations }, (change) =>
      ask(ctx, CREATE, {
        input: {
          workspaceSlug,
          name: args.name,
          description: args.description || undefined,
          allowedOperations: change.allowedOperations,
          singlePage: args.single_page,
          source: { static: requireFiles(change.files) },
        },
      }),
    );
  },
});

const update = defineTool({
  name: "update_static_webapp",
  title: "Update a webapp",
  effect: "replaces",
  description: `Adds, replaces or deletes files of a webapp, and changes its name, description or scopes, all in one \
step. Files and settings that you leave out stay as they are. A change of files is published at once as a new version, \
to everyone if the webapp isPublic. To change a few lines, use edit_static_webapp_file. create_static_webapp describes \
how to write a page. No tool makes a webapp public: a person does that in the console.`,
  input: {
    webapp_id: webappId,
    files_json: v.optional(filesJson),
    files_to_delete_json: v.optional(
      described(v.string(), 'A JSON array of files or folders, as a string: ["old.js"].'),
    ),
    name: v.optional(v.string()),
    description: v.optional(v.string()),
    allowed_operations: described(
      v.nullish(scopes),
      "Replaces all its scopes. Leave it out to keep them; [] revokes them.",
    ),
    single_page: singlePage,
    message: v.optional(described(v.string(), "What changed, for the version history.")),
    base_version_id: baseVersionId,
  },
  async run(ctx, args) {
    const files = args.files_json ? readFiles(args.files_json) : [];
    return withTables(
      ctx,
      { webappId: args.webapp_id },
      { files, allowedOperations: args.allowed_operations },
      (change) =>
        ask(ctx, UPDATE, {
          input: {
            id: args.webapp_id,
            files: change.files.length > 0 ? change.files : undefined,
            filesToDelete: args.files_to_delete_json ? readPaths(args.files_to_delete_json) : undefined,
            name: args.name || undefined,
            description: args.description || undefined,
            allowedOperations: change.allowedOperations,
            singlePage: args.single_page,
            message: args.message,
            baseVersionId: args.base_version_id || undefined,
          },
        }),
    );
  },
});

const edit = defineTool({
  name: "edit_static_webapp_file",
  title: "Edit a webapp's file",
  effect: "replaces",
  description: "Replaces exact text in one existing text file of a webapp, and publishes the result as a new version.",
  input: {
    webapp_id: webappId,
    path: described(v.string(), "Such as index.html."),
    old_string: described(
      v.string(),
      "Exactly as in the file, spaces included. It must occur once, unless replace_all.",
    ),
    new_string: v.string(),
    replace_all: v.optional(v.boolean(), false),
    base_version_id: baseVersionId,
  },
  run: (ctx, args) =>
    ask(ctx, `mutation ($input: EditWebappFileInput!) { editWebappFile(input: $input) { ${SAVED} } }`, {
      input: {
        id: args.webapp_id,
        path: args.path,
        oldString: args.old_string,
        newString: args.new_string,
        replaceAll: args.replace_all,
        baseVersionId: args.base_version_id || undefined,
      },
    }),
});

const rollBack = defineTool({
  name: "rollback_static_webapp",
  title: "Roll a webapp back",
  effect: "replaces",
  description:
    "Serves another version of a webapp's files. No version is lost, and its settings and scopes stay as they are.",
  input: { webapp_id: webappId, version_id: described(uuid, "From list_static_webapp_versions.") },
  run: (ctx, args) => ask(ctx, UPDATE, { input: { id: args.webapp_id, publishedVersionId: args.version_id } }),
});

export const writingTools = [create, update, edit, rollBack];
