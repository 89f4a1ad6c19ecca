import { outcome } from "../../core/outcome.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { approveCliLogin, finishCliLogin } from "./cli-login.ts";
import { changePassword, signIn } from "./passwords.ts";
import { listSessions, revokeSession, signOut } from "./sessions.ts";
import { displayName, findUser } from "./users.ts";

export const resolvers: Resolvers = {
  Query: {
    me: (_, __, ctx) => ctx.caller,
  },
  Mutation: {
    login: (_, { input }, ctx, info) => outcome(info, () => signIn(ctx, input)),
    logout: (_, __, ctx, info) => outcome(info, () => signOut(ctx)),
    changePassword: (_, { input }, ctx, info) => outcome(info, () => changePassword(ctx, input)),
    revokeSession: (_, { input }, ctx, info) => outcome(info, () => revokeSession(ctx, input.id)),
    approveCliLogin: (_, { input }, ctx, info) => outcome(info, () => approveCliLogin(ctx, input.codeChallenge)),
    finishCliLogin: (_, { input }, ctx, info) => outcome(info, () => finishCliLogin(ctx, input)),
  },
  Me: {
    user: ({ userId }, _, ctx) => findUser(ctx, userId),
    permissions: async ({ userId }, _, ctx) => ({ superUser: (await findUser(ctx, userId))?.isAdmin ?? false }),
    sessions: (_, __, ctx) => listSessions(ctx),
  },
  User: {
    displayName,
    dateJoined: (user) => user.createdAt,
  },
  Session: {
    current: (session, _, { caller }) => caller.kind === "session" && caller.sessionId === session.id,
  },
};
