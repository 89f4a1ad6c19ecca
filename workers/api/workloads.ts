import { SchedulerBase } from "../../src/features/nodes/scheduler.ts";
import type { Workload } from "../../src/features/nodes/workload.ts";

/** In the order in which they get room. */
export const WORKLOADS: Workload[] = [];

export class Scheduler extends SchedulerBase {
  protected readonly workloads = WORKLOADS;
}
