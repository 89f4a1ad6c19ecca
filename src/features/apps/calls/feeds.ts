import { requireInstallationAdmin } from "../../../core/access.ts";
import type { SubscriptionHookTriggeredArgs } from "../../../core/resolver-types.generated.ts";
import type { Feed } from "../../../events/feed.ts";
import { type Event, INSTALLATION } from "../../../events/types.ts";
import { checkCallName } from "./rules.ts";

export type HookEvent = Extract<Event, { type: "HOOK_TRIGGERED" }>;

export const hookTriggered: Feed<SubscriptionHookTriggeredArgs, HookEvent> = {
  hub(ctx, { hookName }) {
    requireInstallationAdmin(ctx, "follows hooks");
    if (hookName != null) checkCallName("hook", hookName);
    return INSTALLATION;
  },
  select: (event, { hookName }) =>
    event.type === "HOOK_TRIGGERED" && (hookName == null || hookName === event.data.name) ? event : undefined,
};
