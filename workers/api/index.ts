import { PROXY_PREFIX } from "../../src/contracts/app-proxy.ts";
import type { Env } from "../../src/core/config.ts";
import { clearAbandonedParts } from "../../src/core/multipart/store.ts";
import { clearAbandonedUploads } from "../../src/core/new-objects.ts";
import { clearLapsedCounters } from "../../src/core/rate-counters.ts";
import { openServices } from "../../src/core/services.ts";
import { sweepDiscarded } from "../../src/core/storage.ts";
import { consumeEvents } from "../../src/events/consumer.ts";
import { consumeDeadLetters, isDeadLetterQueue } from "../../src/events/dead-letter-queue.ts";
import { resendUnhandledEvents } from "../../src/events/sweep.ts";
import { clearHookPayloads } from "../../src/features/apps/calls/payloads.ts";
import { clearSpentNonces } from "../../src/features/apps/identity/authenticate.ts";
import { answerProxy } from "../../src/features/apps/proxy/console-host.ts";
import { refusalResponse } from "../../src/features/apps/proxy/forward.ts";
import { clearUnusedAssets } from "../../src/features/apps/ui/cleanup.ts";
import { clearHomelessEvents } from "../../src/features/audit/log.ts";
import { clearExpiredSessions } from "../../src/features/identity/sessions.ts";
import { wakeScheduler } from "../../src/features/nodes/scheduler.ts";
import { clearUnusedBlobs } from "../../src/features/webapps/contents/cleanup.ts";
import { app } from "./app.ts";

export { Hub } from "../../src/events/hub/hub.ts";
export { Switchboard } from "../../src/features/apps/streams/switchboard.ts";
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
];

function answerQuickly(request: Request, env: Env, execution: ExecutionContext): Response | Promise<Response> {
  try {
    return answerProxy(openServices(env, execution), request);
  } catch (error) {
    return refusalResponse(error, crypto.randomUUID());
  }
}

export default {
  fetch(request, env, execution) {
    // The router would cost the proxy much of its throughput. Under the API's other host names, it still leads there.
    const isProxied = request.url.startsWith(env.VERANDA_CONSOLE_URL + PROXY_PREFIX);
    return isProxied ? answerQuickly(request, env, execution) : app.fetch(request, env, execution);
  },

  queue(batch, env, execution) {
    const consume = isDeadLetterQueue(batch) ? consumeDeadLetters : consumeEvents;
    return consume(openServices(env, execution), batch);
  },

  scheduled(_, env, execution) {
    const services = openServices(env, execution);
    for (const chore of CHORES) services.defer(chore(services));
  },
} satisfies ExportedHandler<Env>;
