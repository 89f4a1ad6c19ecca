import { DurableObject } from "cloudflare:workers";
import type { Env } from "../../core/config.ts";
import { openDatabase } from "../../core/database.ts";
import { describeError, log } from "../../core/log.ts";
import { gathered } from "../../core/parallel.ts";
import { openServices, type Services } from "../../core/services.ts";
import { Fleet } from "./fleet.ts";
import { nodes } from "./tables.ts";
import type { Workload } from "./workload.ts";

const RETRY_MS = 5000;
/** Keeps something that stays due from spinning the scheduler. */
const LEAST_PAUSE_MS = 100;

/** A chore, in case the scheduler's alarm was lost with its storage. */
export const wakeScheduler = (services: Services): Promise<void> => services.scheduler().poke();

/**
 * The one place where work is given to nodes, so no two rounds spend the same room. It keeps nothing but its alarm,
 * which lets schedules fire on time while Postgres sleeps in between.
 */
export abstract class SchedulerBase extends DurableObject<Env> {
  protected abstract readonly workloads: readonly Workload[];

  readonly #nextRound = gathered<string | undefined, void>(async (requestIds) => {
    // A round that several requests woke is none's in particular.
    const [first, ...others] = new Set(requestIds);
    await this.#round(others.length === 0 ? first : undefined);
    return [];
  });

  /** Settles after a round that began after this call. A round that fails is tried again by the alarm. */
  poke(requestId?: string): Promise<void> {
    return this.#nextRound(requestId);
  }

  override alarm(): Promise<void> {
    return this.#nextRound(undefined);
  }

  async #round(requestId: string | undefined): Promise<void> {
    const shared = openServices(this.env, this.ctx, requestId);
    const services = { ...shared, db: openDatabase(shared.config, "veranda-scheduler") };
    const retry = (error: unknown): Date => {
      log("warn", "Scheduling failed", { requestId: services.requestId, ...describeError(error) });
      return new Date(Date.now() + RETRY_MS);
    };
    const due: (Date | undefined)[] = [];
    try {
      const [rows, ...placed] = await Promise.all([
        services.db.select().from(nodes),
        ...this.workloads.map((workload) => workload.placed(services)),
      ]);
      const fleet = new Fleet(rows, placed.flat());
      for (const workload of this.workloads) due.push(await workload.tend(services, fleet).catch(retry));
    } catch (error) {
      due.push(retry(error));
    }
    const next = Math.min(...due.flatMap((date) => date?.getTime() ?? []));
    if (Number.isFinite(next)) await this.ctx.storage.setAlarm(Math.max(next, Date.now() + LEAST_PAUSE_MS));
    else await this.ctx.storage.deleteAlarm();
  }
}
