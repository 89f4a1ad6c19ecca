/** The console's pages. The server answers 200 for these, and the browser's router draws them. */
export const CONSOLE_PATHS = [
  "/",
  "/login",
  "/invitation",
  "/reset",
  "/cli-login",
  "/account",

  "/workspaces/:workspace",
  "/workspaces/:workspace/webapps",
  // Not under webapps/, where a webapp may have the slug "new".
  "/workspaces/:workspace/new-webapp",
  "/workspaces/:workspace/webapps/:webapp",
  "/workspaces/:workspace/webapps/:webapp/:tab",

  "/workspaces/:workspace/tables",
  "/workspaces/:workspace/new-table",
  "/workspaces/:workspace/tables/:table",
  "/workspaces/:workspace/tables/:table/:tab",
  "/workspaces/:workspace/files",
  "/workspaces/:workspace/datasets",
  "/workspaces/:workspace/datasets/:dataset",
  "/workspaces/:workspace/datasets/:dataset/:tab",
  "/workspaces/:workspace/pipelines",
  "/workspaces/:workspace/pipelines/:pipeline",
  "/workspaces/:workspace/pipelines/:pipeline/:tab",
  "/workspaces/:workspace/pipelines/:pipeline/runs/:run",
  "/workspaces/:workspace/members",
  "/workspaces/:workspace/tokens",
  "/workspaces/:workspace/audit",
  "/workspaces/:workspace/settings",

  "/apps",
  "/apps/:app",
  "/apps/:app/*",

  "/admin/apps",
  "/admin/apps/:app",
  "/admin/apps/:app/:tab",
  "/admin/nodes",
  "/admin/users",
  "/admin/workspaces",
  "/admin/dead-letters",
  "/admin/monitoring",
] as const;

export type ConsolePath = (typeof CONSOLE_PATHS)[number];

type ParamNames<Path> = Path extends `${string}:${infer Rest}`
  ? Rest extends `${infer Name}/${infer Tail}`
    ? Name | ParamNames<Tail>
    : Rest
  : never;

export type PathParams<Path extends ConsolePath> = Record<ParamNames<Path>, string>;

/** `pathTo("/workspaces/:workspace/files", { workspace: "demo" })` is `/workspaces/demo/files`. */
export function pathTo<Path extends ConsolePath>(path: Path, params: PathParams<Path>): string {
  return path.replace(/:(\w+)/g, (_, name: ParamNames<Path>) => encodeURIComponent(params[name]));
}
