import { outcome } from "../../../core/outcome.ts";
import { pageRequest } from "../../../core/paging.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { createResetLink } from "../reset-links.ts";
import { identityOf } from "../sso/identities.ts";
import { listAccounts, listMembershipsOf } from "./accounts.ts";
import { deactivateUser, reactivateUser } from "./activation.ts";
import { accountLog } from "./log.ts";
import { setInstallationAdmin } from "./rights.ts";

export const resolvers: Resolvers = {
  Query: {
    users: (_, args, ctx, info) => listAccounts(ctx, args.query, pageRequest(args, info)),
    accountLog: (_, args, ctx, info) => accountLog(ctx, pageRequest(args, info)),
  },
  Mutation: {
    setInstallationAdmin: (_, { input }, ctx, info) =>
      outcome(info, () => setInstallationAdmin(ctx, input.userId, input.isInstallationAdmin)),
    deactivateUser: (_, { input }, ctx, info) => outcome(info, () => deactivateUser(ctx, input.userId)),
    reactivateUser: (_, { input }, ctx, info) => outcome(info, () => reactivateUser(ctx, input.userId)),
    createResetLink: (_, { input }, ctx, info) => outcome(info, () => createResetLink(ctx, input.userId)),
  },
  UserAccount: {
    user: (user) => user,
    isInstallationAdmin: (user) => user.isAdmin,
    hasPassword: (user) => user.passwordHash !== null,
    identity: ({ id }, _, ctx) => identityOf(ctx, id),
    memberships: ({ id }, args, ctx, info) => listMembershipsOf(ctx, id, pageRequest(args, info)),
  },
};
