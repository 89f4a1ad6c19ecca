import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import mime from "mime";
import type { Scope } from "../../contracts/scopes.ts";
import { Api } from "../api.ts";
import { publishFolder } from "../deploy/publish.ts";
import { readSite } from "../deploy/read-site.ts";
import { CliError, errorMessage } from "../errors.ts";
import { PROJECT_ROOT, startCommand } from "../project.ts";
import type { SignIn } from "./admin.ts";

const DEMO = join(PROJECT_ROOT, "examples/demo");

interface Described {
  name: string;
  description: string;
}

interface DemoPlan {
  workspace: Described & { slug: string };
  dataset: Described & { files: string[] };
  pipeline: Described & { parameters: object[] };
  webapp: Described & { scopes: Scope[] };
}

/** Builds examples/demo through the public API, as the admin could. Returns its webapp's URL and a workspace token. */
export async function createDemo(consoleUrl: string, admin: SignIn): Promise<{ url: string; token: string }> {
  try {
    const plan: DemoPlan = JSON.parse(await readFile(join(DEMO, "demo.json"), "utf8"));
    const token = await createWorkspace(consoleUrl, admin, plan.workspace);
    return { token, url: await fillWorkspace(new Api(consoleUrl, { token }), plan) };
  } catch (error) {
    const reason = errorMessage(error).replace(/\.$/, "");
    throw new CliError(`The demo could not be made: ${reason}. To start without it, run: ${startCommand("--no-demo")}`);
  }
}

async function createWorkspace(consoleUrl: string, admin: SignIn, workspace: DemoPlan["workspace"]): Promise<string> {
  const session = await Api.signIn(consoleUrl, admin);
  await session.mutate("createWorkspace", workspace);
  const input = { slug: workspace.slug, name: "Local veranda command" };
  const { token } = await session.mutate<{ token: string }>("generateWorkspaceToken", input, "token");
  await session.query("mutation { logout { success } }");
  return token;
}

async function fillWorkspace(api: Api, { workspace, dataset, pipeline, webapp }: DemoPlan): Promise<string> {
  const workspaceSlug = workspace.slug;
  const files = await textFiles("files");
  for (const { path, content } of files) {
    await api.mutate("writeFileContent", { workspaceSlug, filePath: path, content });
  }

  const versionFiles = files
    .filter(({ path }) => dataset.files.includes(path))
    .map(({ path, content }) => ({ uri: path, contentType: mime.getType(path) ?? "text/plain", content }));
  await api.mutate("createDataset", { workspaceSlug, ...dataset, files: versionFiles });

  const { parameters, ...described } = pipeline;
  const version = { parameters, files: await textFiles("pipeline") };
  await api.mutate("createPipeline", { workspaceSlug, ...described, version });

  const { scopes, ...settings } = webapp;
  const site = await readSite(join(DEMO, "webapp"));
  const { url } = await publishFolder(api, site.files, { workspaceSlug, ...settings, allowedOperations: scopes });
  return url;
}

async function textFiles(name: string): Promise<{ path: string; content: string }[]> {
  const folder = join(DEMO, name);
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile() && !entry.name.startsWith("."));
  return Promise.all(
    files.map(async ({ parentPath, name }) => {
      const file = join(parentPath, name);
      return { path: file.slice(folder.length + 1), content: await readFile(file, "utf8") };
    }),
  );
}
