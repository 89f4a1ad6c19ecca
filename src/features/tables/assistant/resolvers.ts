import { requireSignedIn } from "../../../core/access.ts";
import { outcome } from "../../../core/outcome.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { suggestView } from "./suggesting.ts";

export const resolvers: Resolvers = {
  Query: {
    tableAssistantEnabled(_, __, ctx) {
      requireSignedIn(ctx);
      return ctx.config.assistant !== undefined;
    },
    async suggestTableView(_, args, ctx, info) {
      return { filters: [], sort: [], groupBy: [], ...(await outcome(info, () => suggestView(ctx, args))) };
    },
  },
};
