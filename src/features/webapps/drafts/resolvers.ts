import { outcome } from "../../../core/outcome.ts";
import { pageRequest } from "../../../core/paging.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { listChanges } from "../history.ts";
import { publishedVersionOf, snapshotFields } from "../snapshot-fields.ts";
import { deleteDraft, findDraft, listDrafts, publishDraft, saveDraft } from "./drafts.ts";

export const resolvers: Resolvers = {
  Mutation: {
    saveWebappDraft: (_, { input }, ctx, info) => outcome(info, () => saveDraft(ctx, input)),
    publishWebappDraft: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ webapp: await publishDraft(ctx, input) })),
    deleteWebappDraft: (_, { input }, ctx, info) => outcome(info, () => deleteDraft(ctx, input.draftId)),
  },
  Webapp: {
    drafts: ({ id }, _, ctx) => listDrafts(ctx, id),
    draft: ({ id }, args, ctx) => findDraft(ctx, id, args.id),
  },
  WebappDraft: {
    ...snapshotFields,
    isOutdated: async (draft, _, ctx) => draft.baseVersionId !== (await publishedVersionOf(ctx, draft)),
    changes: (draft, args, ctx, info) => listChanges(ctx, draft, draft.baseVersionId, pageRequest(args, info, 100)),
  },
};
