import { outcome } from "../../core/outcome.ts";
import { pageRequest } from "../../core/paging.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { createNode, drainNode, listNodes, revokeNode, setNodeIngress } from "./nodes.ts";

const PER_PAGE = 100;

export const resolvers: Resolvers = {
  Query: {
    nodes: (_, args, ctx, info) => listNodes(ctx, args.includeRevoked ?? false, pageRequest(args, info, PER_PAGE)),
  },
  Mutation: {
    createNode: (_, { input }, ctx, info) => outcome(info, () => createNode(ctx, input.name)),
    drainNode: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ node: await drainNode(ctx, input.id, input.drain ?? true) })),
    setNodeIngress: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ node: await setNodeIngress(ctx, input.id, input.url) })),
    revokeNode: (_, { input }, ctx, info) => outcome(info, async () => ({ node: await revokeNode(ctx, input.id) })),
  },
  Node: {
    async lastSeenAt({ id }, _, ctx) {
      const time = await ctx.mailbox(id).lastSeenAt();
      return time === undefined ? null : new Date(time);
    },
  },
};
