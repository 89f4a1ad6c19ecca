import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { type Result, request } from "../api/request.ts";

const SHELL = /* GraphQL */ `query Shell($slug: String!, $inWorkspace: Boolean!) {
  me { user { id displayName email } permissions { superUser } }
  workspaces(perPage: 100) { totalItems items { slug name permissions { createObject manageMembers } } }
  appUis { title routeBase }
  workspace(slug: $slug) @include(if: $inWorkspace) { slug name permissions { createObject manageMembers } }
}`;

type Answer = Result<typeof SHELL>;

export interface Workspace {
  slug: string;
  name: string;
  /** An editor, an admin of the workspace, or an installation admin. */
  canEdit: boolean;
  /** An admin of the workspace, or an installation admin. */
  canAdmin: boolean;
}

export interface Session {
  user: NonNullable<Answer["me"]["user"]>;
  /** An installation admin. */
  isAdmin: boolean;
  workspaces: Workspace[];
  /** Those that the user may open. */
  apps: Answer["appUis"];
  /** The slug that was asked about, if any. */
  asked?: string;
  /** The workspace of that slug, if the user can reach it. */
  workspace?: Workspace;
}

function toWorkspace({ slug, name, permissions }: Answer["workspaces"]["items"][number]): Workspace {
  return { slug, name, canEdit: permissions.createObject, canAdmin: permissions.manageMembers };
}

export async function loadSession(asked?: string): Promise<Session | undefined> {
  const { me, workspaces, workspace, appUis } = await request(SHELL, {
    slug: asked ?? "",
    inWorkspace: asked !== undefined,
  });
  if (!me.user) return undefined;
  return {
    user: me.user,
    isAdmin: me.permissions.superUser,
    workspaces: workspaces.items.map(toWorkspace),
    apps: appUis,
    asked,
    workspace: workspace ? toWorkspace(workspace) : undefined,
  };
}

export const SessionContext = createContext<(Session & { reload(): void }) | undefined>(undefined);

/** Who is signed in. Call `reload` after a change to the workspaces, or to the user's own role. */
export function useSession() {
  const session = useContext(SessionContext);
  if (!session) throw new Error("useSession works only inside the shell.");
  return session;
}

/** The workspace that the path names. */
export function useWorkspace(): Workspace {
  const { workspace } = useSession();
  if (!workspace) throw new Error("useWorkspace works only under /workspaces/:workspace.");
  return workspace;
}
