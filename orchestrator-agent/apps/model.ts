import type { Deployment, DeploymentReport, DesiredState } from "../../src/contracts/agent.ts";
import type { Settings } from "../settings.ts";
import type { Role } from "./names.ts";

export type App = DesiredState["apps"][number];
export type Removal = DesiredState["removals"][number];

export interface ImagePin {
  id: string;
  digest: string;
}

/** What a container hands on to the one that replaces it, in labels. */
export interface History {
  restarts: number;
  /** Restarts since it last ran for long. The limit and the back-off go by this. */
  streak: number;
  /** Of the last restart. */
  cause?: string;
}

export interface Health {
  /** In a row. */
  failures: number;
  probedAt?: number;
  problem?: string;
}

/** One of an app's containers. */
export interface Instance extends History {
  id: string;
  deploymentId: string;
  image: ImagePin;
  role: Role;
  status: "created" | "running" | "ended";
  /** When this agent first saw it with this role and status. The engine's clock may differ from the agent's. */
  since: number;
  address?: string;
  exit?: { code: number; isOutOfMemory: boolean; error: string; ranMs: number };
  health: Health;
}

/** What the agent knows of a deployment that no container shows. Losing it costs some repeated work, no more. */
export interface Notes {
  image?: ImagePin;
  hasFailed?: boolean;
  /** The platform has the failure. */
  isFailureKnown?: boolean;
  /** Of a container that somebody else removed. */
  vanished?: History;
}

export interface Situation {
  app: App | undefined;
  /** Those that are still to be carried out. */
  removals: Removal[];
  instances: Instance[];
  notes: Record<string, Notes | undefined>;
  now: number;
  rules: Pick<
    Settings,
    "maxRestarts" | "restartDelayMs" | "drainMs" | "startTimeoutMs" | "healthIntervalMs" | "healthRetries"
  >;
}

export interface Report extends DeploymentReport {
  /** The container whose last output explains it. */
  logsOf?: string;
}

export type Step =
  | { do: "pull"; deployment: Deployment }
  | { do: "create"; deployment: Deployment; image: ImagePin; history: History }
  | { do: "probe"; deployment: Deployment; instance: Instance }
  | { do: "start" | "stop" | "remove"; instance: Instance }
  | { do: "rename"; instance: Instance; role: Role }
  | { do: "fail"; report: Report }
  | { do: "finish"; removal: Removal };

/** What one container, or the lack of one, calls for. */
export interface Decision {
  step?: Step;
  report?: Report;
  /** When to plan again even if nothing happens. */
  wakeAt?: number;
}
