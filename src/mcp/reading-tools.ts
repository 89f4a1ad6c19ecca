import * as v from "valibot";
import { LIMITS } from "../contracts/limits.ts";
import { mediaType } from "../contracts/routing/media-types.ts";
import type { Context } from "../core/context.ts";
import { noSuchWebapp } from "../features/webapps/webapps.ts";
import { described, integer, paging, webappSlug, workspaceSlug } from "./arguments.ts";
import { ask, defineTool } from "./tool.ts";

type Address = { workspace_slug: string; webapp_slug: string };
type Manifest = { totalItems: number; items: { path: string; size: number }[] };

const PAGE = "pageNumber totalPages totalItems";
const MEDIA = /^(image(?!\/svg)|font|audio|video)\//;
const address = { workspace_slug: workspaceSlug, webapp_slug: webappSlug };

async function readWebapp<Fields extends object>(ctx: Context, args: Address, selection: string): Promise<Fields> {
  const webapp = await ask<Fields | null>(
    ctx,
    `query ($workspace: String!, $slug: String!) { webapp(workspaceSlug: $workspace, slug: $slug) { ${selection} } }`,
    { workspace: args.workspace_slug, slug: args.webapp_slug },
  );
  if (!webapp) throw noSuchWebapp();
  return webapp;
}

/** As `tables` in veranda.json, which is stored nowhere. */
async function declarationsOf(ctx: Context, { workspace_slug }: Address, names: string[]) {
  if (names.length === 0) return {};
  const tables = await ask<{ name: string; declaration: unknown }[]>(
    ctx,
    "query ($workspace_slug: String) { tables(workspaceSlug: $workspace_slug) { name declaration } }",
    { workspace_slug },
  );
  return Object.fromEntries(
    tables.filter(({ name }) => names.includes(name)).map((one) => [one.name, one.declaration]),
  );
}

/** A bundler's output would fill a model's context many times over. */
function fitsInReply({ totalItems, items }: Manifest): boolean {
  const bytesOf = (files: Manifest["items"]): number => files.reduce((sum, { size }) => sum + size, 0);
  const read = items.filter(({ size }) => size <= LIMITS.textFileBytes);
  const text = read.filter(({ path }) => !MEDIA.test(mediaType(path)));
  return (
    totalItems === items.length && bytesOf(read) <= LIMITS.replyContentBytes && bytesOf(text) <= LIMITS.toolTextBytes
  );
}

const list = defineTool({
  name: "list_static_webapps",
  title: "List webapps",
  effect: "reads",
  description:
    "Lists a workspace's webapps by name, each with its id, slug and url. Only those of type STATIC have files.",
  input: { workspace_slug: workspaceSlug, ...paging },
  run: async (ctx, args) => ({
    webapps: await ask(
      ctx,
      `query ($workspace_slug: String, $page: Int, $per_page: Int) {
        webapps(workspaceSlug: $workspace_slug, page: $page, perPage: $per_page) {
          ${PAGE} items { id slug name description url type isPublic permissions { update } }
        }
      }`,
      args,
    ),
  }),
});

const get = defineTool({
  name: "get_static_webapp",
  title: "Read a webapp",
  effect: "reads",
  description: `Returns a webapp's id, settings, scopes, tables and published files with their text. A binary file's content is \
null, and a large site's files come without content: read those with get_static_webapp_file. If a page does not work, \
look at refusedRequests: it lists the fields that the page asked for in vain, with the scopes that open them.`,
  input: address,
  async run(ctx, args) {
    const {
      manifest,
      tables: granted,
      ...settings
    } = await readWebapp<{ manifest: Manifest | null; tables: string[] }>(
      ctx,
      args,
      `id slug name description url type isPublic singlePage allowedOperations tables workspace { slug }
      source { ... on GitSource { publishedVersion } } permissions { update delete }
      manifest(perPage: ${LIMITS.toolFiles}) { totalItems items { path size } } refusedRequests { field scopes isAllowedNow lastAt }`,
    );
    const webapp = { ...settings, tables: await declarationsOf(ctx, args, granted) };
    if (!manifest || fitsInReply(manifest)) {
      return { ...webapp, ...(await readWebapp(ctx, args, "files { path type content encoding language lineCount }")) };
    }
    const files = manifest.items.map((file) => ({ ...file, type: "file", content: null }));
    const message = `These are ${files.length} of ${manifest.totalItems} files, too large to send together. Read each with get_static_webapp_file.`;
    return { ...webapp, files, message };
  },
});

const getFile = defineTool({
  name: "get_static_webapp_file",
  title: "Read a webapp's file",
  effect: "reads",
  description: "Returns one text file of a webapp's published version, or a range of its lines.",
  input: {
    ...address,
    path: described(v.string(), "Such as index.html."),
    start_line: described(v.nullish(integer), "Lines count from 1."),
    end_line: described(v.nullish(integer), "Included."),
  },
  run: (ctx, args) =>
    ask(
      ctx,
      `query ($workspace_slug: String!, $webapp_slug: String!, $path: String!, $start_line: Int, $end_line: Int) {
        readWebappFile(
          workspaceSlug: $workspace_slug, webappSlug: $webapp_slug, path: $path, startLine: $start_line, endLine: $end_line
        ) { success errors message path content startLine endLine totalLines }
      }`,
      args,
    ),
});

const listVersions = defineTool({
  name: "list_static_webapp_versions",
  title: "List a webapp's versions",
  effect: "reads",
  description:
    "Lists a webapp's versions, newest first, with author, message and counts of changed files. A member can open a version's previewUrl without publishing it.",
  input: { ...address, ...paging },
  run: (ctx, args) =>
    readWebapp(
      ctx,
      args,
      `id versions(page: ${args.page}, perPage: ${args.per_page}) {
        ${PAGE} items { id message date authorName isPublished added modified removed previewUrl }
      }`,
    ),
});

const listWorkspaces = defineTool({
  name: "list_workspaces",
  title: "List workspaces",
  effect: "reads",
  description:
    "Lists the workspaces that this token reaches, with the slug that the other tools take. Changing a webapp needs the role EDITOR or ADMIN.",
  input: paging,
  run: async (ctx, args) => ({
    workspaces: await ask(
      ctx,
      `query ($page: Int, $per_page: Int) {
        workspaces(page: $page, perPage: $per_page) { ${PAGE} items { slug name description currentMembership { role } } }
      }`,
      args,
    ),
  }),
});

export const readingTools = [list, get, getFile, listVersions, listWorkspaces];
