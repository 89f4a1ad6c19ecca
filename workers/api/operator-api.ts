import { Hono } from "hono";
import { OPERATOR_API } from "../../src/contracts/operator.ts";
import type { RouteEnv } from "../../src/core/context.ts";
import { backupRoutes } from "../../src/features/backup/routes.ts";
import { operatorHealthRoutes } from "../../src/features/health/routes.ts";
import { operatorUserRoutes } from "../../src/features/identity/api/operator.ts";
import { keyRoutes } from "../../src/features/keys/routes.ts";
import { authenticateOperator } from "../../src/features/operator/authenticate.ts";

/** What the operator's commands call. */
export const operatorApi = new Hono<RouteEnv>()
  .basePath(OPERATOR_API)
  .use(authenticateOperator)
  .route("/", operatorHealthRoutes)
  .route("/", keyRoutes)
  .route("/", operatorUserRoutes)
  .route("/", backupRoutes);
