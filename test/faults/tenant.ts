import { mutate } from "../files/support.ts";
import type { StrictStack } from "../platform/strict-stack.ts";
import type { Client } from "../support/index.ts";
import { type Dice, seededBytes } from "./dice.ts";
import type { Change, Ledger } from "./ledger.ts";

/** All that a workspace stores holds its secret, so a leak shows wherever it comes out. */
const SECRETS = /secret[\da-f]{12}/g;

/** A workspace, with clients whose every answer is searched for the secrets of the others. */
export async function createTenant(stack: StrictStack, name: string, problems: string[]) {
  const workspace = await stack.createWorkspace();
  const secret = `secret${seededBytes(name, 6).toString("hex")}`;

  function inspect(text: string, where: string): void {
    const foreign = text.match(SECRETS)?.find((found) => found !== secret);
    if (foreign) problems.push(`${name} saw another workspace's data in ${where}: ${text.slice(0, 300)}`);
  }
  function watched<Watched extends Client>(client: Watched): Watched {
    const { fetch } = client;
    client.fetch = async (url, init) => {
      const response = await fetch(url, { signal: AbortSignal.timeout(60_000), ...init });
      if (response.headers.get("content-type")?.includes("event-stream")) return response;
      inspect(await response.clone().text(), String(url));
      return response;
    };
    return client;
  }

  for (const client of [workspace.admin, workspace.editor, workspace.viewer]) watched(client);
  const anonymous = watched(stack.anonymous());
  const { token } = await mutate(workspace.editor, "generateWorkspaceToken", { slug: workspace.slug }, "token");
  const scopes = ["FILES_READ", "FILES_WRITE", "DATASETS_READ", "PIPELINES_READ", "USER_READ"];
  const home = await stack.publish(workspace, { "index.html": secret }, { name: `Home ${secret}`, scopes });
  return {
    ...workspace,
    name,
    secret,
    home,
    anonymous,
    token: watched(stack.withToken(token)),
    page: watched(await stack.openWebapp(workspace.editor, home)),
    watched,
    inspect,
    /** Bytes that follow from their label, so the model need not keep them. */
    content: (label: string, size: number) =>
      Buffer.alloc(size, `${secret} ${label} ${seededBytes(label, 501).toString("hex")}\n`),
    /** One request, with no retry. A 5xx throws, since it leaves the outcome open. */
    async send(url: string, init: RequestInit, client: Client = anonymous) {
      const response = await client.fetch(url, init);
      const bytes = Buffer.from(await response.arrayBuffer());
      if (response.status >= 500) throw new Error(`${response.status}: ${bytes}`);
      return { success: response.ok, status: response.status, bytes };
    },
    /** The changes that the workspace's events tell of. The SQL gives each one's subject and mark, from `events`. */
    history: (columns: string, rest: string): Promise<Change[]> =>
      stack.sql(
        `select change.* from events, lateral (select ${columns} ${rest}) as change (subject, mark)
        where stream_id = $1 order by sequence`,
        [workspace.id],
      ),
  };
}

export type Tenant = Awaited<ReturnType<typeof createTenant>>;

export interface Scene {
  stack: StrictStack;
  tenant: Tenant;
  others: Tenant[];
  dice: Dice;
  ledger: Ledger;
  /** Records a broken promise. An error thrown by `step` is only an outage. */
  report(problem: string): void;
}

/** One client of one workspace. */
export interface Actor {
  /** The mean pause between two steps. */
  pauseMs: number;
  /** Does one piece of work, and tells whether all of it succeeded. */
  step(): Promise<boolean>;
  /** The changes of the ledger's subjects, by the events. */
  history?(): Promise<Change[]>;
  /** Waits for work that goes on by itself, before anything is judged. */
  settle?(): Promise<void>;
  /** Compares what is stored with each subject's last change. It reports or throws. */
  verify?(endings: Map<string, string | undefined>): Promise<void>;
}

/** What each file in traffic/ exports as `start`. It runs once for each workspace, before the first fault. */
export type Traffic = (scene: Scene) => Actor | Promise<Actor>;
