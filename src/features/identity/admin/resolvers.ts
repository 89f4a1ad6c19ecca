import { outcome } from "../../../core/outcome.ts";
import { pageRequest } from "../../../core/paging.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { listAccounts, listMembershipsOf } from "./accounts.ts";
import { setInstallationAdmin } from "./rights.ts";

export const resolvers: Resolvers = {
  Query: {
    users: (_, args, ctx, info) => listAccounts(ctx, args.query, pageRequest(args, info)),
  },
  Mutation: {
    setInstallationAdmin: (_, { input }, ctx, info) =>
      outcome(info, () => setInstallationAdmin(ctx, input.userId, input.isInstallationAdmin)),
  },
  UserAccount: {
    user: (user) => user,
    isInstallationAdmin: (user) => user.isAdmin,
    memberships: ({ id }, args, ctx, info) => listMembershipsOf(ctx, id, pageRequest(args, info)),
  },
};
