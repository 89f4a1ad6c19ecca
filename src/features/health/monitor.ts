import { DurableObject } from "cloudflare:workers";
import { LIMITS } from "../../contracts/limits.ts";
import { addTraffic, noTraffic } from "../../contracts/traffic.ts";
import type { Env } from "../../core/config.ts";
import type { Measured, MonitorStub } from "../../core/monitoring.ts";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

/** For each length of slot, how long its slots are kept. */
const KEPT_MS = new Map([
  [MINUTE, 25 * HOUR],
  [HOUR, (LIMITS.metricsDays + 1) * 24 * HOUR],
]);

/** Keys sort by time. */
const keyOf = (slotMs: number, time: number): string =>
  `${slotMs}:${String(Math.floor(time / slotMs)).padStart(9, "0")}`;

function merge(known: Measured = {}, { console, webapps, storageBytes }: Measured): Measured {
  return {
    console: addTraffic(known.console ?? noTraffic(), console ?? noTraffic()),
    webapps: addTraffic(known.webapps ?? noTraffic(), webapps ?? noTraffic()),
    storageBytes: storageBytes ?? known.storageBytes,
  };
}

/** Keeps the figures that Postgres does not have, by the minute and by the hour, so that counting lets Neon sleep. */
export class Monitor extends DurableObject<Env> implements MonitorStub {
  async ping(): Promise<void> {}

  async record(measured: Measured): Promise<void> {
    const { kv } = this.ctx.storage;
    const now = Date.now();
    for (const [slotMs, keptMs] of KEPT_MS) {
      const key = keyOf(slotMs, now);
      const known = kv.get<Measured>(key);
      kv.put(key, merge(known, measured));
      if (known) continue;
      for (const [old] of [...kv.list({ start: keyOf(slotMs, 0), end: keyOf(slotMs, now - keptMs) })]) kv.delete(old);
    }
  }

  async read(from: number, stepMs: number, steps: number): Promise<Measured[]> {
    const slotMs = stepMs % HOUR === 0 ? HOUR : MINUTE;
    const range = { start: keyOf(slotMs, from), end: keyOf(slotMs, from + stepMs * steps) };
    const series = Array.from({ length: steps }, (): Measured => ({}));
    for (const [key, measured] of this.ctx.storage.kv.list<Measured>(range)) {
      const step = Math.floor((Number(key.split(":")[1]) * slotMs - from) / stepMs);
      series[step] = merge(series[step], measured);
    }
    return series;
  }
}
