import { outcome } from "../../core/outcome.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { setQuota, workspaceStorage } from "./usage.ts";

export const resolvers: Resolvers = {
  Mutation: {
    setWorkspaceQuota: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ storage: await setQuota(ctx, input) })),
  },
  Workspace: {
    storage: ({ id }, _, ctx) => workspaceStorage(ctx, id),
  },
};
