import { OPERATOR_API } from "./operator.ts";

/**
 * GET a `HealthReport`, with status 200 whatever it says, even while the database is down or unmigrated. Only a Worker
 * whose settings or secrets are wrong cannot check the token: it answers 503, and the error's message names them.
 */
export const OPERATOR_HEALTH_PATH = `${OPERATOR_API}/health`;

/** Begins the message of each 503 that only an operator can end. */
export const NOT_SET_UP = "Veranda is not set up.";

/** "off" is for what the installation does not use, and "unknown" for what a failed dependency keeps from being checked. */
export type CheckStatus = "ok" | "degraded" | "down" | "off" | "unknown";

/** Later releases may add names. */
export type CheckName =
  | "bindings"
  | "postgres"
  | "schema"
  | "storage"
  | "durableObjects"
  | "queue"
  | "appsDatabase"
  | "identityProvider"
  | "nodes"
  | "metrics";

export interface HealthCheck {
  name: CheckName;
  status: CheckStatus;
  /** While a critical check is down, so is the installation. */
  critical: boolean;
  latencyMs: number;
  /** What was found, and for a fault the fix. */
  message: string;
}

/** Migrations go by their files' names, such as "0003_files". */
export interface SchemaState {
  /** The last migration of this release. */
  expected: string;
  /** This release's that the database lacks. */
  pending: string[];
  /** How many the database has from a later release, which does no harm. */
  ahead: number;
}

export interface QueueState {
  /** Committed events that no consumer has handled yet, dead letters aside. */
  waiting: number;
  /** The age of the oldest of them, or 0. */
  lagSeconds: number;
  deadLetters: number;
}

export interface NodeState {
  id: string;
  name: string;
  status: "NEW" | "ONLINE" | "LOST";
  isDraining: boolean;
  agentVersion: string | null;
}

export interface HealthReport {
  status: "ok" | "degraded" | "down";
  version: string;
  checkedAt: string;
  checks: HealthCheck[];
  /** Whether the API Worker has each binding of wrangler.toml, by its name. */
  bindings: Record<string, boolean>;
  /** These three are null if Postgres did not tell. */
  schema: SchemaState | null;
  queue: QueueState | null;
  /** Without the revoked ones. */
  nodes: NodeState[] | null;
}
