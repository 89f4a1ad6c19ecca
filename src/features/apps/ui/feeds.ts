import { requireSession } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import type { SubscriptionAppUiChangedArgs } from "../../../core/resolver-types.generated.ts";
import type { Feed } from "../../../events/feed.ts";
import { type Event, INSTALLATION } from "../../../events/types.ts";
import { grantedUis, noSuchUi } from "./reading.ts";

export interface UiChange {
  name: string;
}

function concerns(event: Event, name: string, ctx: Context): boolean {
  switch (event.type) {
    case "APP_REGISTERED":
    case "APP_INSTALLED":
    case "APP_UNINSTALLED":
    case "APP_UPDATE_APPROVED":
    case "APP_DEPLOYMENT_UPDATED":
    case "APP_SETTINGS_UPDATED":
      return event.data.name === name;
    case "WORKSPACE_GRANT_UPDATED":
      return event.data.object === `app:${name}`;
    case "MEMBER_ADDED":
    case "MEMBER_UPDATED":
    case "MEMBER_REMOVED":
    case "USER_UPDATED":
      return event.data.userId === ctx.caller.userId;
    case "WORKSPACE_DELETED":
      return true;
    default:
      return false;
  }
}

/** Nothing of the event itself is sent: each person gets the interface as they may see it by then. */
export const appUiChanged: Feed<SubscriptionAppUiChangedArgs, UiChange> = {
  hub(ctx) {
    requireSession(ctx);
    return INSTALLATION;
  },
  async admit(ctx, { name }) {
    if ((await grantedUis(ctx, name)).length === 0) throw noSuchUi();
  },
  select: (event, { name }, ctx) => (concerns(event, name, ctx) ? { name } : undefined),
};
