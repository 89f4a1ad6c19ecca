import { requireInstallationAdmin } from "../../core/access.ts";
import type { SubscriptionSystemEventArgs } from "../../core/resolver-types.generated.ts";
import type { Feed } from "../../events/feed.ts";
import { INSTALLATION } from "../../events/types.ts";
import type { Entry } from "./log.ts";

export const systemEvent: Feed<SubscriptionSystemEventArgs, Entry> = {
  hub(ctx) {
    requireInstallationAdmin(ctx, "follows system events");
    return INSTALLATION;
  },
  select: (event, { types }) => (!types?.length || types.includes(event.type) ? event : undefined),
};
