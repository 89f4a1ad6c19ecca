import { Buffer } from "node:buffer";
import { and, eq, gt, isNotNull, sql } from "drizzle-orm";
import type { CallKind, CallOrder, CallReply } from "../../../contracts/app-calls.ts";
import { requireInstallationAdmin } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { describeError, log } from "../../../core/log.ts";
import { commitWithEvents } from "../../../events/outbox.ts";
import { HOOK_STREAM } from "../../../events/types.ts";
import { forbidden, requirePermission } from "../access/authority.ts";
import { workspaceGrants } from "../access/tables.ts";
import { appCertificates } from "../identity/tables.ts";
import { apps } from "../tables.ts";
import { checkCallName, textOfJson, timeoutOf, toAnswer, toCall } from "./rules.ts";
import { hookPayloads } from "./tables.ts";

export interface Asked {
  name: string;
  payload: unknown;
  timeoutMs?: number | null | undefined;
}

export interface Gathered {
  correlationId: string;
  replies: CallReply[];
}

/** Checks that the caller may make the call, and says who they are. A webapp's scope is the gate's business. */
async function admit({ caller, db }: Context, kind: CallKind, name: string): Promise<CallOrder["origin"]> {
  const needed = toCall(kind, name);
  if (caller.kind === "app") {
    requirePermission(caller, needed);
    return { appName: caller.name };
  }
  if (caller.kind !== "webapp") {
    requireInstallationAdmin({ caller }, kind === "hook" ? "triggers a hook" : "requests an activity");
    return { userId: present(caller.userId) };
  }
  const { id, slug, role } = present(caller.workspaces[0]);
  const isOwn = and(eq(workspaceGrants.object, needed.object), eq(workspaceGrants.workspaceId, id));
  if (await db.$count(workspaceGrants, isOwn)) {
    return { userId: caller.userId, workspaceSlug: slug, webappId: caller.webappId, role };
  }
  throw forbidden("NOT_GRANTED", `"${needed.object}" is not open to "${slug}". Ask an installation admin to open it.`);
}

async function orderOf(ctx: Context, kind: CallKind, { name, payload, timeoutMs }: Asked) {
  checkCallName(kind, name);
  const origin = await admit(ctx, kind, name);
  const checked = { payload: textOfJson("payload", payload).text, timeoutMs: timeoutOf(timeoutMs) };
  return { kind, name, origin, correlationId: crypto.randomUUID(), ...checked };
}

/** `heldBy` in SQL. It is read for each call, so no payload reaches an app whose streams have yet to hear of a change. */
function audienceOf({ db }: Context, kind: CallKind, name: string) {
  const tuple = sql`${JSON.stringify([toAnswer(kind, name)])}::jsonb`;
  const holds = sql`${apps.granted} @> ${tuple} and ${apps.manifest} -> 'permissions' @> ${tuple}`;
  const { appName, fingerprint, approvedAt, expiresAt } = appCertificates;
  return db
    .select({ appName, fingerprint })
    .from(apps)
    .innerJoin(appCertificates, and(eq(appName, apps.name), isNotNull(approvedAt), gt(expiresAt, sql`now()`)))
    .where(and(eq(apps.state, "INSTALLED"), holds));
}

async function place({ switchboard, requestId }: Context, order: CallOrder): Promise<Gathered> {
  const { correlationId, audience } = order;
  try {
    return { correlationId, replies: audience.length > 0 ? await switchboard().call(order) : [] };
  } catch (error) {
    log("warn", "A call to apps was cut off", { requestId, ...describeError(error) });
    const message = "The call was cut off, as by a restart. Apps may have acted on it: repeat it only if that is safe.";
    throw new Refusal("INTERRUPTED", message, { status: 503 });
  }
}

/** The event is committed first, so no listener acts on a hook that the log does not have. */
export async function triggerHook(ctx: Context, asked: Asked): Promise<Gathered> {
  const order = await orderOf(ctx, "hook", asked);
  const { name, correlationId, origin } = order;
  const data = {
    name,
    correlationId,
    size: Buffer.byteLength(order.payload),
    workspaceSlug: origin.workspaceSlug ?? null,
  };
  const [audience] = await commitWithEvents(ctx, HOOK_STREAM, {
    events: [{ type: "HOOK_TRIGGERED", data }],
    writes: [
      audienceOf(ctx, "hook", name),
      ctx.db.insert(hookPayloads).values({ id: correlationId, json: order.payload }),
    ],
  });
  return place(ctx, { ...order, audience, routing: "each-app" });
}

export async function requestActivity(ctx: Context, asked: Asked, isBroadcast: boolean): Promise<Gathered> {
  const order = await orderOf(ctx, "activity", asked);
  const audience = await audienceOf(ctx, "activity", order.name);
  const gathered = await place(ctx, { ...order, audience, routing: isBroadcast ? "each-stream" : "one-stream" });
  if (gathered.replies.length > 0) return gathered;
  if (audience.length === 0) {
    const message = `No installed app with a valid certificate holds "handle activity:${order.name}". Install one, or check the name.`;
    throw new Refusal("HANDLER_NOT_FOUND", message);
  }
  const message = `No app that handles "${order.name}" is connected. Nothing was done: try again once one runs.`;
  throw new Refusal("HANDLER_OFFLINE", message, { status: 503 });
}
