import { LIMITS } from "../../contracts/limits.ts";
import { ActivityRequest_Routing as Routing } from "../../contracts/rpc/veranda/v1/activity_pb.ts";
import { Reply_Outcome, type Reply as WireReply } from "../../contracts/rpc/veranda/v1/replies_pb.ts";
import type { ActivitiesClient, CallOptions, HooksClient, Listener, Reply } from "../context.ts";
import { VerandaError } from "../errors.ts";
import { fromFailure } from "../platform/failures.ts";
import { fromValue, toValue } from "../platform/json.ts";
import type { Platform } from "../platform/platform.ts";

/** The platform answers at the deadline with what it has, so the call itself must last longer. */
const MARGIN_MS = 10_000;

const FAILURES: Record<number, "TIMED_OUT" | "DISCONNECTED"> = {
  [Reply_Outcome.TIMED_OUT]: "TIMED_OUT",
  [Reply_Outcome.DISCONNECTED]: "DISCONNECTED",
};

interface Registry {
  add(name: string, listener: Listener): () => void;
}

function replyOf<Result>({ appName, durationMs, outcome, result, error }: WireReply): Reply<Result> {
  if (outcome === Reply_Outcome.OK) return { appName, durationMs, outcome: "OK", result: fromValue(result) as Result };
  const { code, message } = fromFailure(error);
  return { appName, durationMs, outcome: FAILURES[outcome] ?? "FAILED", error: { code, message } };
}

function timing({ timeoutMs = LIMITS.defaultCallTimeoutMs }: CallOptions = {}) {
  if (timeoutMs > 0 && timeoutMs <= LIMITS.callTimeoutMs) {
    return { timeoutMs: Math.ceil(timeoutMs), whole: { timeoutMs: Math.ceil(timeoutMs) + MARGIN_MS } };
  }
  const message = `timeoutMs must be from 1 to ${LIMITS.callTimeoutMs}.`;
  throw new VerandaError("INVALID_INPUT", message, { status: "INVALID_ARGUMENT" });
}

export function hooksClient(platform: Platform, listeners: Registry): HooksClient {
  return {
    on: (name, listener) => listeners.add(name, listener as Listener),
    async trigger<Result>(hookName: string, payload?: unknown, options?: CallOptions) {
      const { timeoutMs, whole } = timing(options);
      const { replies } = await platform.hooks.triggerHook({ hookName, payload: toValue(payload), timeoutMs }, whole);
      return replies.map(replyOf<Result>);
    },
  };
}

export function activitiesClient(platform: Platform, handlers: Registry): ActivitiesClient {
  async function ask(routing: Routing, activityName: string, payload: unknown, options?: CallOptions) {
    const { timeoutMs, whole } = timing(options);
    const request = { activityName, routing, payload: toValue(payload), timeoutMs };
    return (await platform.activity.requestActivity(request, whole)).replies;
  }
  return {
    handle: (name, handler) => handlers.add(name, handler as Listener),
    async request<Result>(name: string, payload?: unknown, options?: CallOptions) {
      const [reply] = await ask(Routing.SINGLE, name, payload, options);
      if (reply?.outcome === Reply_Outcome.OK) return fromValue(reply.result) as Result;
      throw fromFailure(reply?.error);
    },
    async broadcast<Result>(name: string, payload?: unknown, options?: CallOptions) {
      return (await ask(Routing.BROADCAST, name, payload, options)).map(replyOf<Result>);
    },
  };
}
