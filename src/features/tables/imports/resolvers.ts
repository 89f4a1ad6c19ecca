import { outcome } from "../../../core/outcome.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { visiting } from "../access.ts";
import { commitImport } from "./committing.ts";
import { importOf } from "./staged.ts";
import { cancelImport, stageChunk } from "./staging.ts";

const NOTHING = { isImported: false, problems: [], problemCount: 0 };

export const resolvers: Resolvers = {
  Mutation: {
    async stageTableImport(_, { input }, ctx, info) {
      const stage = () => visiting(ctx, input, (visit) => stageChunk(importOf(visit, input), input.chunk, input.rows));
      return { ...NOTHING, ...(await outcome(info, stage)) };
    },
    async commitTableImport(_, { input }, ctx, info) {
      const { rowCount, dryRun } = input;
      const end = () =>
        visiting(ctx, input, (visit) => commitImport(importOf(visit, input), rowCount, dryRun ?? false));
      return { ...NOTHING, ...(await outcome(info, end)) };
    },
    cancelTableImport: (_, { input }, ctx, info) =>
      outcome(info, () => visiting(ctx, input, (visit) => cancelImport(visit, input.id))),
  },
};
