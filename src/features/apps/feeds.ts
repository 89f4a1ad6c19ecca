import { requireInstallationAdmin } from "../../core/access.ts";
import type { SubscriptionAppStateChangedArgs } from "../../core/resolver-types.generated.ts";
import type { Feed } from "../../events/feed.ts";
import { type Event, INSTALLATION } from "../../events/types.ts";
import { type AppSnapshot, STATE_EVENTS } from "./events.ts";

function isAboutState(event: Event): event is Event & { data: AppSnapshot } {
  return STATE_EVENTS.some((type) => type === event.type);
}

const allows = <Value>(wanted: Value[] | null | undefined, value: Value): boolean =>
  !wanted?.length || wanted.includes(value);

export const appStateChanged: Feed<SubscriptionAppStateChangedArgs, AppSnapshot> = {
  hub(ctx) {
    requireInstallationAdmin(ctx, "follows apps");
    return INSTALLATION;
  },
  select(event, { filter }) {
    if (!isAboutState(event)) return undefined;
    const { data } = event;
    return allows(filter?.appNames, data.name) && allows(filter?.states, data.state) ? data : undefined;
  },
};
