import type { Env } from "../../src/core/config.ts";
import { clearAbandonedParts } from "../../src/core/multipart/store.ts";
import { clearAbandonedUploads } from "../../src/core/new-objects.ts";
import { clearLapsedCounters } from "../../src/core/rate-counters.ts";
import { openServices } from "../../src/core/services.ts";
import { sweepDiscarded } from "../../src/core/storage.ts";
import { consumeEvents } from "../../src/events/consumer.ts";
import { consumeDeadLetters, isDeadLetterQueue } from "../../src/events/dead-letter-queue.ts";
import { clearOldEvents } from "../../src/events/retention.ts";
import { resendUnhandledEvents } from "../../src/events/sweep.ts";
import { clearHookPayloads } from "../../src/features/apps/calls/payloads.ts";
import { clearSpentNonces } from "../../src/features/apps/identity/authenticate.ts";
import { clearUnusedAssets } from "../../src/features/apps/ui/cleanup.ts";
import { clearHomelessEvents } from "../../src/features/audit/log.ts";
import { sampleStorage } from "../../src/features/health/counting.ts";
import { clearExpiredSessions } from "../../src/features/identity/sessions.ts";
import { wakeScheduler } from "../../src/features/nodes/scheduler.ts";
import { clearHomelessUsage } from "../../src/features/quotas/usage.ts";
import { clearUnheldAttachments } from "../../src/features/tables/attachments/cleanup.ts";
import { clearOldImports } from "../../src/features/tables/imports/staging.ts";
import { clearKeyedWrites } from "../../src/features/tables/rows/keyed-writes.ts";
import { clearUnusedBlobs } from "../../src/features/webapps/contents/cleanup.ts";
import { clearExpiredInvitations } from "../../src/features/workspaces/retention.ts";
import { answerConsoleHost } from "./console-host.ts";

export { Hub } from "../../src/events/hub/hub.ts";
export { Switchboard } from "../../src/features/apps/streams/switchboard.ts";
export { Monitor } from "../../src/features/health/monitor.ts";
export { Mailbox } from "../../src/features/nodes/mailbox.ts";
export { EdgeGateway } from "./gateway.ts";
export { Scheduler } from "./workloads.ts";

const CHORES = [
  wakeScheduler,
  clearHomelessEvents,
  resendUnhandledEvents,
  sweepDiscarded,
  clearLapsedCounters,
  clearExpiredSessions,
  clearAbandonedUploads,
  clearAbandonedParts,
  clearUnusedBlobs,
  clearUnusedAssets,
  clearSpentNonces,
  clearHookPayloads,
  clearOldEvents,
  clearExpiredInvitations,
  clearHomelessUsage,
  clearKeyedWrites,
  clearOldImports,
  clearUnheldAttachments,
  sampleStorage,
];

export default {
  fetch: answerConsoleHost,

  queue(batch, env, execution) {
    const consume = isDeadLetterQueue(batch) ? consumeDeadLetters : consumeEvents;
    return consume(openServices(env, execution), batch);
  },

  scheduled(_, env, execution) {
    const services = openServices(env, execution);
    for (const chore of CHORES) services.defer(chore(services));
  },
} satisfies ExportedHandler<Env>;
