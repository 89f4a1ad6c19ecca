import { TrafficCounter } from "../../contracts/traffic.ts";
import type { Env } from "../../core/config.ts";
import { monitorOf, type Services } from "../../core/services.ts";
import { totalStorage } from "../quotas/usage.ts";

export const consoleTraffic = new TrafficCounter<Env>((env, console) => monitorOf(env).record({ console }));

/** A chore, since cron wakes Postgres anyway. */
export async function sampleStorage(services: Services): Promise<void> {
  await services.monitor().record({ storageBytes: await totalStorage(services) });
}
