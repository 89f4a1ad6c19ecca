import { CLI_TOKEN_PREFIX } from "../../contracts/cli-login.ts";
import { LIMITS } from "../../contracts/limits.ts";
import { Api } from "../api.ts";
import { dataFolder } from "../data-folder.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { readLocalConnection } from "../local-connection.ts";
import { findProject } from "../project/project.ts";
import type { Settings } from "../project/settings.ts";
import { someOf } from "../terminal.ts";
import { type Credential, chooseCredentials, chooseServer, originOf, type Sources } from "./choose.ts";
import { latestServerFile, loginFile } from "./logins.ts";

const WORKSPACES = /* GraphQL */ `query Reach($perPage: Int) { workspaces(perPage: $perPage) { items { slug } } }`;
const DEMO_WORKSPACE = "demo";

export interface Connected {
  api: Api;
  server: string;
  source: Credential["source"];
  isLogin: boolean;
  workspaces: string[];
  /** Whether veranda.json names this server, or none. Otherwise its workspace is only a preference. */
  isProjectServer: boolean;
  isLocalStack: boolean;
}

export type InWorkspace = Connected & { workspaceSlug: string };

const settingsHere = async ({ shell }: Invocation): Promise<Settings> => (await findProject(shell.cwd))?.settings ?? {};

export async function findServer(run: Invocation, settings?: Settings): Promise<Sources & { server: string }> {
  const { env } = run.shell;
  // In CI these folders may be another user's, and nothing in them would count.
  const isAllGiven = env.VERANDA_URL && env.VERANDA_TOKEN && !run.flags.server;
  const sources = {
    env,
    flag: run.flags.server,
    remembered: (settings ?? (await settingsHere(run))).server,
    local: isAllGiven ? undefined : await readLocalConnection(dataFolder(env)),
    latestLogin: isAllGiven ? undefined : (await latestServerFile(env).read())?.server,
  };
  return { ...sources, server: chooseServer(sources) };
}

function namesServer({ remembered, local }: Sources, server: string): boolean {
  try {
    return !remembered || originOf(remembered, "server", local) === server;
  } catch {
    return false;
  }
}

export async function connect(run: Invocation, settings?: Settings): Promise<Connected> {
  const { server, ...sources } = await findServer(run, settings);
  const login = await loginFile(run.shell.env, server).read();
  const credentials = chooseCredentials(server, sources, login?.token);
  const facts = {
    server,
    isProjectServer: namesServer(sources, server),
    isLocalStack: URL.parse(sources.local?.url ?? "")?.origin === server,
  };
  async function attempt([credential, ...others]: Credential[]): Promise<Connected> {
    const { token = "", source = "login" } = credential ?? {};
    const fix = source === "VERANDA_TOKEN" ? "Set VERANDA_TOKEN to a new token." : `Run "veranda login ${server}".`;
    const api = new Api(server, { token, fix });
    try {
      const { workspaces } = await api.request(WORKSPACES, { perPage: LIMITS.pageRows });
      const isLogin = token.startsWith(CLI_TOKEN_PREFIX);
      return { ...facts, api, source, isLogin, workspaces: workspaces.items.map(({ slug }) => slug) };
    } catch (error) {
      if (others.length === 0 || !(error instanceof CliError && error.code === "INVALID_TOKEN")) throw error;
      run.out.note(
        'Your login has ended, so the local stack\'s token is used. Run "veranda login" or "veranda logout".',
      );
      return attempt(others);
    }
  }
  return attempt(credentials);
}

function chooseWorkspace(connected: Connected, flag?: string, remembered?: string): string {
  const { workspaces, server, isLogin, isProjectServer, isLocalStack } = connected;
  const [first, second] = workspaces;
  const named = flag ?? (isProjectServer || workspaces.includes(remembered ?? "") ? remembered : undefined);
  if (named !== undefined && workspaces.includes(named)) return named;
  if (!first) throw new CliError(`You are in no workspace of ${server}. Ask for an invitation.`, { kind: "refused" });
  if (named !== undefined) {
    const fix = isLogin ? "Choose one with --workspace." : 'Use a token of that workspace, or run "veranda login".';
    const message = `The workspace "${named}" is not among those that you can reach: ${someOf(workspaces)}. ${fix}`;
    throw new CliError(message, { kind: "refused", code: "WORKSPACE_NOT_FOUND" });
  }
  if (!second) return first;
  // So that logging in does not change where commands act.
  if (isLocalStack && workspaces.includes(DEMO_WORKSPACE)) return DEMO_WORKSPACE;
  throw usageError(`You are in several workspaces: ${someOf(workspaces)}. Choose one with --workspace.`);
}

export async function connectToWorkspace(run: Invocation, given?: Settings): Promise<InWorkspace> {
  const settings = given ?? (await settingsHere(run));
  const connected = await connect(run, settings);
  return { ...connected, workspaceSlug: chooseWorkspace(connected, run.flags.workspace, settings.workspace) };
}

/** For apps and nodes. The server checks that the person is an installation admin. */
export async function connectAsPerson(run: Invocation): Promise<Api> {
  const { api, isLogin, source, server } = await connect(run);
  if (isLogin) return api;
  const fix = `${source === "VERANDA_TOKEN" ? "Unset VERANDA_TOKEN, and run" : "Run"} "veranda login ${server}"`;
  const message = `A workspace token cannot manage apps and nodes. ${fix} as an installation admin.`;
  throw new CliError(message, { kind: "refused", code: "PERMISSION_DENIED" });
}
