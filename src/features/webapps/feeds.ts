import { Refusal } from "../../core/errors.ts";
import { type Feed, workspaceHub } from "../../events/feed.ts";

export const webappPublished: Feed<unknown, { versionId: string }> = {
  hub(ctx) {
    if (ctx.caller.kind === "webapp") return workspaceHub(ctx, {});
    throw new Refusal(
      "PERMISSION_DENIED",
      "webappPublished follows the calling webapp. Subscribe on that webapp's host.",
    );
  },
  select({ type, data }, _, { caller }) {
    const isOwn = type === "WEBAPP_PUBLISHED" && caller.kind === "webapp" && data.webappId === caller.webappId;
    return isOwn ? { versionId: data.versionId } : undefined;
  },
};
