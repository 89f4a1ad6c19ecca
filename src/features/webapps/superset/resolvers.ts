import { outcome } from "../../../core/outcome.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { createInstance, deleteInstance, listInstances, updateInstance } from "./instances.ts";

export const resolvers: Resolvers = {
  Query: {
    supersetInstances: (_, { workspaceSlug }, ctx) => listInstances(ctx, workspaceSlug),
  },
  Mutation: {
    createSupersetInstance: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ instance: await createInstance(ctx, input) })),
    updateSupersetInstance: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ instance: await updateInstance(ctx, input) })),
    deleteSupersetInstance: (_, { input }, ctx, info) => outcome(info, () => deleteInstance(ctx, input.id)),
  },
};
