import type { DesiredState } from "../../contracts/agent.ts";
import type { Services } from "../../core/services.ts";
import type { Fleet, Placed } from "./fleet.ts";
import type { Node } from "./tables.ts";

/** A kind of work that nodes do: apps, or pipeline runs. */
export interface Workload {
  /** What takes up room on nodes now. */
  placed(services: Services): Promise<Placed[]>;
  /**
   * Places what waits, deals with what is on lost, draining or revoked nodes, and does whatever is due. Only the
   * scheduler calls it, one round at a time. Returns when it is next due, if it is.
   */
  tend(services: Services, fleet: Fleet): Promise<Date | undefined>;
  /** Its part of what a node should be running. */
  desired(services: Services, node: Node): Promise<Partial<DesiredState>>;
}
