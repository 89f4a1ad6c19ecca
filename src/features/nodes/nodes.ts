import { and, eq, isNotNull, ne, type SQL, sql } from "drizzle-orm";
import type { Hello } from "../../contracts/agent.ts";
import { requireInstallationAdmin } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { present, Refusal } from "../../core/errors.ts";
import { type Page, type PageRequest, pageOf } from "../../core/paging.ts";
import { requireFetchable } from "../../core/reachable.ts";
import { stored } from "../../core/rows.ts";
import type { Services } from "../../core/services.ts";
import { cleanName } from "../../core/text.ts";
import { differing } from "../../events/drafts.ts";
import { type Acting, commitWithEvents } from "../../events/outbox.ts";
import { INSTALLATION } from "../../events/types.ts";
import { newNodeToken } from "./node-tokens.ts";
import { type Node, nodes } from "./tables.ts";

export const REVOKED_MESSAGE = "node.revoked";

export function listNodes(ctx: Context, includeRevoked: boolean, request: PageRequest): Promise<Page<Node>> {
  requireInstallationAdmin(ctx, "lists nodes");
  const where = includeRevoked ? undefined : ne(nodes.status, "REVOKED");
  return pageOf(ctx, { table: nodes, where, orderBy: [sql`lower(${nodes.name})`] }, request);
}

export async function createNode(ctx: Context, given: string): Promise<{ node: Node; token: string }> {
  requireInstallationAdmin(ctx, "creates nodes");
  const id = crypto.randomUUID();
  const name = cleanName(given);
  const { secret, hash } = newNodeToken(id);
  const [[node]] = await commitWithEvents(ctx, INSTALLATION, {
    events: [{ type: "NODE_CREATED", data: { nodeId: id, name, status: "NEW" } }],
    writes: [ctx.db.insert(nodes).values({ id, name, tokenHash: hash }).returning()],
    conflicts: { nodes_name_unique: new Refusal("ALREADY_EXISTS", `There is a node "${name}". Choose another name.`) },
  });
  return { node: present(node), token: secret };
}

/** Changes a node that is not revoked, and has the scheduler look at the work again. */
async function changeNode(
  acting: Acting,
  id: string,
  change: Partial<Pick<Node, "status" | "isDraining" | "agent" | "ingressUrl">>,
  condition?: SQL,
): Promise<Node | undefined> {
  const { db } = acting;
  const { status, isDraining, agent, ingressUrl } = change;
  const isThis = sql`${and(eq(nodes.id, id), ne(nodes.status, "REVOKED"), condition)}`;
  const statusChangedAt =
    status && sql`case when ${eq(nodes.status, status)} then ${nodes.statusChangedAt} else now() end`;
  const [[node]] = await commitWithEvents(acting, INSTALLATION, {
    checks: [db.select({ id: nodes.id }).from(nodes).where(isThis).for("no key update")],
    events: [
      {
        type: "NODE_UPDATED",
        data: {
          nodeId: id,
          name: stored(nodes.name, id),
          status: status ?? stored(nodes.status, id),
          schedule: true,
          ...(status === "REVOKED" && { agents: { nodeIds: [id], message: { type: REVOKED_MESSAGE } } }),
        },
        changedFields: differing(isThis, {
          status: [nodes.status, status],
          isDraining: [nodes.isDraining, isDraining],
          agent: [nodes.agent, agent],
          ingressUrl: [nodes.ingressUrl, ingressUrl],
        }),
      },
    ],
    writes: [
      db
        .update(nodes)
        .set({ ...change, statusChangedAt })
        .where(isThis)
        .returning(),
    ],
  });
  return node;
}

async function changeAsAdmin(ctx: Context, id: string, change: Parameters<typeof changeNode>[2]): Promise<Node> {
  requireInstallationAdmin(ctx, "changes nodes");
  const node = await changeNode(ctx, id, change);
  if (!node) throw new Refusal("NOT_FOUND", "There is no such node, or it is revoked. `nodes` lists them.");
  return node;
}

export function drainNode(ctx: Context, id: string, isDraining: boolean): Promise<Node> {
  return changeAsAdmin(ctx, id, { isDraining });
}

function originOf(given: string): string {
  const url = given.length <= 500 ? URL.parse(given) : null;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  throw new Refusal("INVALID_INPUT", "The address must look like https://node1.example.org, with no path or password.");
}

export async function setNodeIngress(ctx: Context, id: string, url: string | null | undefined): Promise<Node> {
  requireInstallationAdmin(ctx, "changes nodes");
  const ingressUrl = url?.trim() ? originOf(url) : null;
  if (ingressUrl) requireFetchable(ctx.config, new URL(ingressUrl), "INVALID_INPUT");
  return changeAsAdmin(ctx, id, { ingressUrl });
}

export async function revokeNode(ctx: Context, id: string): Promise<Node> {
  const node = await changeAsAdmin(ctx, id, { status: "REVOKED" });
  // The event does this too, and tries again if it fails. Waiting here ends the token before the reply.
  await ctx
    .mailbox(id)
    .forgetToken()
    .catch(() => undefined);
  return node;
}

/** A node is online only once its agent has said what it can take. */
export async function recordOnline(services: Services, id: string, agent?: Hello): Promise<void> {
  await changeNode(
    { ...services, actor: {} },
    id,
    { status: "ONLINE", agent },
    agent ? undefined : isNotNull(nodes.agent),
  );
}

export async function recordLost(services: Services, id: string): Promise<void> {
  await changeNode({ ...services, actor: {} }, id, { status: "LOST" }, eq(nodes.status, "ONLINE"));
}
