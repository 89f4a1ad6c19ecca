import { appWorkload } from "../../src/features/apps/workload.ts";
import { SchedulerBase } from "../../src/features/nodes/scheduler.ts";
import type { Workload } from "../../src/features/nodes/workload.ts";
import { runWorkload } from "../../src/features/pipelines/workload.ts";

/** In the order in which they get room. */
export const WORKLOADS: Workload[] = [appWorkload, runWorkload];

export class Scheduler extends SchedulerBase {
  protected readonly workloads = WORKLOADS;
}
