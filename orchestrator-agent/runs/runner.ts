import type { DesiredState, RunStart } from "../../src/contracts/agent.ts";
import type { SourceFile } from "./source.ts";

export type Run = DesiredState["runs"][number];

/** What a runner holds for a run. */
export type Observed =
  /** Made, but its program has never run. */
  | { state: "created" }
  | { state: "running"; deadline: number }
  | { state: "exited"; exitCode: number | null; isOutOfMemory: boolean; isOverdue: boolean; error?: string };

/** Where a run's program runs. It keeps no decisions, so a new agent can take over from what it shows. */
export interface Runner {
  /** The runs that it holds anything for. */
  list(): Promise<string[]>;
  observe(id: string): Promise<Observed | undefined>;
  /** Does the slow work that is safe to repeat, such as a pull. What it gives is called once the run is claimed. */
  prepare(run: Run, signal: AbortSignal): Promise<(start: RunStart) => Promise<void>>;
  /** Starts what was created, with this source. */
  start(id: string, source: SourceFile[]): Promise<void>;
  /** Resolves once the program may have ended, or the signal fires. */
  wait(id: string, signal: AbortSignal): Promise<void>;
  /** SIGTERM, then SIGKILL after the stop timeout. */
  stop(id: string): Promise<void>;
  /** What the program has printed so far, or null if nothing is held for the run. */
  output(id: string, maxBytes: number): Promise<string | null>;
  remove(id: string): Promise<void>;
  /** For a runner whose runs cannot outlive the term. */
  close?(): Promise<void>;
  /** Whether an error is the runner's own trouble, which a run waits out rather than fails on. */
  isOutage(error: unknown): boolean;
}
