import type { CallReply } from "../../../contracts/app-calls.ts";
import type { Context } from "../../../core/context.ts";
import { asRefusal } from "../../../core/failures.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { findUser } from "../../identity/users.ts";
import { type Gathered, requestActivity, triggerHook } from "./calling.ts";
import { payloadOf } from "./payloads.ts";

export interface CallResult extends Partial<Gathered> {
  success: boolean;
  error?: { code: string; message: string } | undefined;
  replies: CallReply[];
}

async function resultOf(call: Promise<Gathered>): Promise<CallResult> {
  try {
    return { success: true, ...(await call) };
  } catch (error) {
    const refusal = asRefusal(error);
    if (!refusal) throw error;
    return { success: false, error: { code: refusal.code, message: refusal.message }, replies: [] };
  }
}

/** Counted each time, since aliases can ask for one result a thousand times. */
function parsed(ctx: Context, json: string | undefined): unknown {
  if (json === undefined) return null;
  ctx.budget.spendContent(json.length);
  return JSON.parse(json);
}

export const resolvers: Resolvers = {
  Mutation: {
    triggerHook: (_, { name, data, timeoutMs }, ctx) => resultOf(triggerHook(ctx, { name, payload: data, timeoutMs })),
    async requestActivity(_, { name, data, timeoutMs, routing }, ctx) {
      const result = await resultOf(requestActivity(ctx, { name, payload: data, timeoutMs }, routing === "BROADCAST"));
      const error = result.error ?? result.replies.find((reply) => reply.error)?.error;
      return { ...result, success: !error, error };
    },
  },
  ActivityResult: {
    result: ({ replies }, _, ctx) => parsed(ctx, replies.find(({ outcome }) => outcome === "OK")?.result),
  },
  CallReply: {
    result: ({ result }, _, ctx) => parsed(ctx, result),
  },
  HookEvent: {
    hookName: ({ data }) => data.name,
    correlationId: ({ data }) => data.correlationId,
    workspaceSlug: ({ data }) => data.workspaceSlug,
    data: (event, _, ctx) => payloadOf(ctx, event),
    at: ({ createdAt }) => createdAt,
    actor: ({ userId }, _, ctx) => findUser(ctx, userId),
  },
};
