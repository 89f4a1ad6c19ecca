import type { Traffic } from "../contracts/traffic.ts";

/** The monitor stores these, so the shape may only gain optional properties. */
export interface Measured {
  /** On the console's host. */
  console?: Traffic;
  /** On every host of the edge. */
  webapps?: Traffic;
  /** Of all workspaces. The latest counts. */
  storageBytes?: number | undefined;
}

/** What other code may ask of the monitor. */
export interface MonitorStub {
  ping(): Promise<void>;
  /** Adds to the present minute and hour. */
  record(measured: Measured): Promise<void>;
  /** One entry for each step. `from` is a multiple of the step, which is whole minutes or, beyond a day, whole hours. */
  read(from: number, stepMs: number, steps: number): Promise<Measured[]>;
}
