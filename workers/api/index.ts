import type { Env } from "../../src/core/config.ts";
import { clearLapsedCounters } from "../../src/core/rate-counters.ts";
import { openServices } from "../../src/core/services.ts";
import { sweepDiscarded } from "../../src/core/storage.ts";
import { clearAbandonedUploads } from "../../src/features/files/changes.ts";
import { clearExpiredSessions } from "../../src/features/identity/sessions.ts";
import { app } from "./app.ts";

export { EdgeGateway } from "./gateway.ts";

const CHORES = [sweepDiscarded, clearLapsedCounters, clearExpiredSessions, clearAbandonedUploads];

export default {
  fetch: app.fetch,

  scheduled(_, env, execution) {
    const services = openServices(env, execution);
    for (const chore of CHORES) services.defer(chore(services));
  },
} satisfies ExportedHandler<Env>;
