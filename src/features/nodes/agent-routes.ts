import { Hono, type Context as HonoContext } from "hono";
import { createMiddleware } from "hono/factory";
import * as v from "valibot";
import {
  AGENT_PATHS,
  type DesiredState,
  Hello,
  INSTANCE_HEADER,
  SUPERSEDED,
  type Welcome,
} from "../../contracts/agent.ts";
import type { RouteEnv } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { readBody } from "../../core/requests.ts";
import type { Services } from "../../core/services.ts";
import { ingressKey } from "./ingress-key.ts";
import type { Asker, Mailbox, Reply } from "./mailbox.ts";
import { findNodeByKey, readNodeKey, unknownNode } from "./node-tokens.ts";
import type { Node } from "./tables.ts";
import type { Workload } from "./workload.ts";

export interface AgentEnv {
  Variables: RouteEnv["Variables"] & { node: Node };
}

/** Checks the node's token against Postgres, so a revoked one ends at once. */
export const authenticateNode = createMiddleware<AgentEnv>(async (c, next) => {
  const node = await findNodeByKey(c.var.services, readNodeKey(c.req.raw));
  if (!node) throw unknownNode();
  c.set("node", node);
  await next();
});

/** An empty body counts as an empty object. */
export async function readJson<Schema extends v.GenericSchema>(
  { req }: Pick<HonoContext, "req">,
  schema: Schema,
): Promise<v.InferOutput<Schema>> {
  const text = await new Response(await readBody(req.raw, "Send less at once.")).text();
  const { success, output, issues } = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), text || "{}");
  if (success) return output;
  const [issue] = issues;
  throw new Refusal("INVALID_INPUT", `${v.getDotPath(issue) ?? "The body"} is wrong. ${issue.message.slice(0, 200)}`);
}

/** Calls the mailbox that the request's token names. The mailbox checks the token. */
export async function atMailbox<Result>(
  services: Services,
  request: Request,
  call: (mailbox: Mailbox, asker: Asker) => Promise<Reply<Result>>,
): Promise<Result> {
  const asker = { ...readNodeKey(request), instance: request.headers.get(INSTANCE_HEADER)?.slice(0, 100) };
  const reply = await call(services.mailbox(asker.nodeId) as Mailbox, asker);
  if ("result" in reply) return reply.result;
  if ("failed" in reply && reply.isInvalid) throw new Refusal("INVALID_INPUT", reply.failed);
  if ("failed" in reply) throw new Refusal("INTERNAL_ERROR", reply.failed, { status: 503 });
  if (reply.refused === "token") throw unknownNode();
  const message = "Another agent has this node's token, and holds the node. Give each host a node of its own.";
  throw new Refusal("SUPERSEDED", message, { status: SUPERSEDED });
}

export function nodeRoutes(workloads: readonly Workload[]) {
  return new Hono<AgentEnv>()
    .post(AGENT_PATHS.hello, async (c) => {
      const { services, node } = c.var;
      const hello = await readJson(c, Hello);
      if (hello.runner === "process" && !node.isLocal) {
        throw new Refusal(
          "PERMISSION_DENIED",
          "Only the local stack runs pipelines as processes. Use Docker on this node.",
        );
      }
      await atMailbox(services, c.req.raw, (mailbox, asker) => mailbox.hello(asker, hello));
      return c.json({ nodeId: node.id, nodeName: node.name } satisfies Welcome);
    })
    .get(AGENT_PATHS.desired, async (c) => {
      const { services, node } = c.var;
      const [, ...parts] = await Promise.all([
        atMailbox(services, c.req.raw, (mailbox, asker) => mailbox.check(asker)),
        ...workloads.map((workload) => workload.desired(services, node)),
      ]);
      const desired: DesiredState = Object.assign({ apps: [], removals: [], runs: [] }, ...parts);
      if (desired.apps.length > 0) {
        const [current, ...others] = services.config.signingKeys.map((key) => ingressKey(key, node.id));
        Object.assign(desired, { ingressKey: current }, others.length > 0 && { otherIngressKeys: others });
      }
      return c.json(desired, 200, { "cache-control": "no-store" });
    });
}
