import type { DesiredState, Hello } from "../src/contracts/agent.ts";
import type { Platform } from "./platform.ts";
import type { Settings } from "./settings.ts";

/** A stretch of time in which this agent holds its node. It ends at shutdown, or when another agent takes over. */
export interface Term {
  settings: Settings;
  nodeId: string;
  platform: Platform;
  /** Aborts at its end. From then on nothing may be changed, for the next agent carries on from what is there. */
  signal: AbortSignal;
}

export interface Question {
  DeploymentID?: string;
  RunID?: string;
}

/** Looks after one kind of work for one term. Until the first `converge`, it must remove nothing. */
export interface Worker {
  /** Returns at once, and works in the background. On a timer it is given the last state again, however old. */
  converge(desired: DesiredState): void;
  /** The recent output, or undefined if the work is not this worker's. */
  logs(question: Question): Promise<string | undefined>;
  /** Called after the term's signal has aborted. Resolves when nothing is under way. */
  stop(): Promise<void>;
}

/** What runs a node's work. */
export interface Workers {
  runner: Hello["runner"];
  /** Of the machine. */
  memoryMb: number;
  start(term: Term): Worker[];
  /** Why no work can be done just now, for /health. */
  problem?(): Promise<string | undefined>;
}
