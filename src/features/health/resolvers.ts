import { requireInstallationAdmin } from "../../core/access.ts";
import type { HealthState, Resolvers } from "../../core/resolver-types.generated.ts";
import { readMetrics } from "./metrics.ts";
import { checkHealth } from "./report.ts";

const stateOf = (status: string) => status.toUpperCase() as HealthState;

export const resolvers: Resolvers = {
  Query: {
    async health(_, __, ctx) {
      requireInstallationAdmin(ctx, "reads the installation's health");
      const { status, version, checkedAt, checks, queue } = await checkHealth(ctx);
      return {
        status: stateOf(status),
        version,
        checkedAt: new Date(checkedAt),
        checks: checks.map((check) => ({ ...check, status: stateOf(check.status) })),
        queue,
      };
    },
    metrics: (_, { range }, ctx) => readMetrics(ctx, range ?? "DAY"),
  },
};
