import { outcome } from "../../../core/outcome.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { startDevSession } from "./sessions.ts";

export const resolvers: Resolvers = {
  Mutation: {
    startWebappDevSession: (_, { input }, ctx, info) => outcome(info, () => startDevSession(ctx, input.webappId)),
  },
};
