import { loadRow } from "../../core/loaders.ts";
import { outcome } from "../../core/outcome.ts";
import { pageRequest } from "../../core/paging.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { workspaceHub } from "../../events/feed.ts";
import { headOf } from "../../events/reading.ts";
import { HOOK_STREAM, INSTALLATION } from "../../events/types.ts";
import { findUser } from "../identity/users.ts";
import { workspaces } from "../workspaces/tables.ts";
import { listDeadLetters, replayDeadLetter, takeDeadLetter } from "./dead-letters.ts";
import { auditLog } from "./log.ts";

const PER_PAGE = 50;
/** What an event holds only for Veranda's own use. */
const HIDDEN = ["agents", "schedule", "before", "after"];

export const resolvers: Resolvers = {
  Query: {
    currentCursor: async (_, args, ctx) => String(await headOf(ctx, workspaceHub(ctx, args))),
    deadLetters: (_, args, ctx, info) => listDeadLetters(ctx, pageRequest(args, info, PER_PAGE)),
  },
  Mutation: {
    replayDeadLetter: (_, { input }, ctx, info) => outcome(info, () => replayDeadLetter(ctx, input.id)),
    deleteDeadLetter: (_, { input }, ctx, info) =>
      outcome(info, async () => void (await takeDeadLetter(ctx, input.id))),
  },
  Workspace: {
    auditLog: ({ id }, args, ctx, info) => auditLog(ctx, id, args, pageRequest(args, info, PER_PAGE)),
  },
  SystemEvent: {
    actor: ({ userId }, _, ctx) => findUser(ctx, userId),
    at: (event) => event.createdAt,
    data: ({ data }) => Object.fromEntries(Object.entries(data).filter(([name]) => !HIDDEN.includes(name))),
    changedFields: (event) => event.changedFields ?? [],
    workspaceId: ({ streamId }) => (streamId === INSTALLATION || streamId === HOOK_STREAM ? null : streamId),
    workspaceSlug: async ({ streamId }, _, ctx) => (await loadRow(ctx, workspaces, streamId))?.slug ?? null,
  },
};
