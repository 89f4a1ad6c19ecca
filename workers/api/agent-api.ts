import { Hono } from "hono";
import { AGENT_API } from "../../src/contracts/agent.ts";
import { deploymentRoutes } from "../../src/features/apps/reports.ts";
import { type AgentEnv, authenticateNode, nodeRoutes } from "../../src/features/nodes/agent-routes.ts";
import { mailboxRoutes } from "../../src/features/nodes/mailbox-routes.ts";
import { runRoutes } from "../../src/features/pipelines/agent-routes.ts";
import { WORKLOADS } from "./workloads.ts";

/** What agents call. The mailbox checks tokens itself, so its routes come before the check against Postgres. */
export const agentApi = new Hono<AgentEnv>()
  .route("/", mailboxRoutes)
  .use(`${AGENT_API}/*`, authenticateNode)
  .route("/", deploymentRoutes)
  .route("/", nodeRoutes(WORKLOADS))
  .route("/", runRoutes);
