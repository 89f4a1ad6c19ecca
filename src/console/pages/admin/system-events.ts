import { usePolling } from "../../api/live.ts";
import type { SystemEventType } from "../../api/operations.generated.ts";
import { useSubscription } from "../../api/subscription.ts";

const SYSTEM_EVENT = /* GraphQL */ `subscription SystemEvents($types: [SystemEventType!]!) { systemEvent(types: $types) { cursor } }`;
const EVERY_MS = 5000;

/** Reloads at each such event, and every few seconds for what has none: a heartbeat, a log, a change just before. */
export function useSystemEvents(types: SystemEventType[], reload: () => void): { problem?: string } {
  usePolling(reload, EVERY_MS);
  return useSubscription(SYSTEM_EVENT, { types }, reload, reload);
}
