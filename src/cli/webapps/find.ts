import { LIMITS } from "../../contracts/limits.ts";
import { connectToWorkspace, type InWorkspace } from "../account/connect.ts";
import type { ResultOf } from "../api.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { historyOf } from "../project/history.ts";
import { findPlace, type Place } from "../project/place.ts";

const WEBAPPS = /* GraphQL */ `query Webapps($workspaceSlug: String, $perPage: Int) {
  webapps(workspaceSlug: $workspaceSlug, perPage: $perPage) {
    items {
      id slug name type url isPublic singlePage allowedOperations updatedAt
      source { __typename ... on GitSource { publishedVersion } }
    }
  }
}`;

const flatten = ({ source, allowedOperations, ...webapp }: ResultOf<typeof WEBAPPS>["webapps"]["items"][number]) => ({
  ...webapp,
  scopes: allowedOperations,
  publishedVersion: source.__typename === "GitSource" ? source.publishedVersion : null,
});

export type Webapp = ReturnType<typeof flatten>;

export async function webappsOf({ api, workspaceSlug }: InWorkspace): Promise<Webapp[]> {
  const { webapps } = await api.request(WEBAPPS, { workspaceSlug, perPage: LIMITS.pageRows });
  return webapps.items.map(flatten);
}

/** A folder, and the webapp that it stands for. */
export interface Target extends InWorkspace {
  place: Place;
  /** What the webapp is called, or would be. */
  name: string;
  webapp?: Webapp;
}

export async function findTarget(run: Invocation, place: Place): Promise<Target> {
  const { settings } = place;
  const connected = await connectToWorkspace(run, settings);
  const webapps = await webappsOf(connected);
  const bySlug = (slug?: string) => webapps.find((webapp) => webapp.slug === slug);
  const folded = (text: string) => text.trim().normalize("NFC").toLowerCase();
  const name = run.flags.name ?? settings.name ?? settings.webapp ?? place.defaultName;
  const remembered = run.flags.name === undefined ? bySlug(settings.webapp) : undefined;
  const webapp = remembered ?? webapps.find((each) => folded(each.name) === folded(name)) ?? bySlug(name);
  return { ...connected, place, name: webapp?.name ?? name, webapp };
}

export function requireStatic({ webapp }: Target): void {
  if (!webapp || webapp.type === "STATIC") return;
  throw new CliError(`"${webapp.name}" embeds another site, and has no files. Choose another with --name.`, {
    code: "TYPE_MISMATCH",
  });
}

/** Many folders are called "site" or "report", and the webapp of that name may be a colleague's, and public. */
export async function requireMeant(run: Invocation, { webapp, place, workspaceSlug }: Target): Promise<void> {
  const isGuessed = (run.flags.name ?? place.settings.name ?? place.settings.webapp) === undefined;
  if (!isGuessed || !webapp?.publishedVersion) return;
  const { published, draft } = await historyOf(run, place.source, webapp.id).read();
  if (published || draft) return;
  const fix = `If you mean that one, add --name "${webapp.name}". For a new webapp, give another name.`;
  throw new CliError(`The workspace ${workspaceSlug} already has a webapp "${webapp.name}". ${fix}`, {
    kind: "conflict",
    code: "ALREADY_EXISTS",
  });
}

/** For a command that acts on a webapp that exists. */
export async function findWebapp(run: Invocation, folder?: string): Promise<Target & { webapp: Webapp }> {
  const { webapp, ...target } = await findTarget(run, await findPlace(run.shell.cwd, folder));
  if (webapp) return { ...target, webapp };
  const fix = 'Give its name with --name: "veranda list" shows them.';
  if (run.flags.name === undefined && !target.place.hasFile) throw usageError(`This folder has no webapp yet. ${fix}`);
  throw new CliError(`The workspace ${target.workspaceSlug} has no webapp "${target.name}". ${fix}`, {
    code: "WEBAPP_NOT_FOUND",
  });
}
