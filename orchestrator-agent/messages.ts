import * as v from "valibot";
import { parseJson } from "./http.ts";

export const Pulled = v.object({
  result: v.object({
    messages: v.array(v.object({ id: v.optional(v.string()), lease_id: v.string(), body: v.optional(v.unknown()) })),
  }),
});

const Text = v.fallback(v.optional(v.string()), undefined);
const Body = v.object({
  type: Text,
  AppName: Text,
  app_name: Text,
  questionId: Text,
  DeploymentID: Text,
  RunID: Text,
  requestId: Text,
});

export type Message =
  | { kind: "hint"; type: string | undefined; appName: string | undefined; requestId?: string }
  | { kind: "question"; questionId: string; DeploymentID?: string; RunID?: string }
  | { kind: "poison" };

/** Cloudflare's queues give JSON either as it is or in base64, depending on how it was sent. */
function decode(body: unknown): unknown {
  if (typeof body !== "string") return body;
  return parseJson(body) ?? parseJson(Buffer.from(body, "base64").toString());
}

export function readMessage(body: unknown): Message {
  const parsed = v.safeParse(Body, decode(body));
  if (!parsed.success) return { kind: "poison" };
  const { type, AppName, app_name, questionId, DeploymentID, RunID, requestId } = parsed.output;
  if (questionId) return { kind: "question", questionId, DeploymentID, RunID };
  const appName = AppName ?? app_name;
  return type || appName ? { kind: "hint", type, appName, requestId } : { kind: "poison" };
}
