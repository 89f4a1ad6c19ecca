import * as v from "valibot";

// What an agent and the API say to each other. Every request has `Authorization: Bearer <node token>`. Both sides
// ignore properties that they do not know, so either can be the newer one.

export const AGENT_API = "/api/agent";

/** Names one run of the agent's program. Of two that share a token, the later to say hello holds the node. */
export const INSTANCE_HEADER = "x-veranda-agent";
/** The answer to an instance that no longer holds its node. It must change nothing until a pull succeeds again. */
export const SUPERSEDED = 409;

export const AGENT_PATHS = {
  /** POST `Hello`, answered with `Welcome`. */
  hello: `${AGENT_API}/hello`,
  /** GET `DesiredState`. */
  desired: `${AGENT_API}/desired`,
  /** Cloudflare's pull protocol: POST to `…/pull` and `…/ack`. A pull may add `wait_ms`, and is the heartbeat. */
  mailbox: `${AGENT_API}/accounts/veranda/queues/self/messages`,
  /** POST `Answer`, to a message that has a `questionId`. */
  answers: `${AGENT_API}/answers`,
  /** POST `DeploymentReports`. Sending one twice does no harm. */
  deployments: `${AGENT_API}/deployments`,
  /** POST nothing, answered with `RunStart`, or with 410 if the run is no longer this node's to start. */
  claimRun: (id: string) => `${AGENT_API}/runs/${id}/claim`,
  /** GET the version's zip. */
  runSource: (id: string) => `${AGENT_API}/runs/${id}/source`,
  /** PUT the run's output as text, before its end is reported. */
  runLog: (id: string) => `${AGENT_API}/runs/${id}/log`,
  /** POST `RunEnd`. Sending it twice does no harm. */
  endRun: (id: string) => `${AGENT_API}/runs/${id}/end`,
} as const;

const Id = v.pipe(v.string(), v.uuid());
const Count = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(2 ** 31 - 1));
const text = (length: number) => v.pipe(v.string(), v.maxLength(length));
const Environment = v.record(v.string(), v.string());

export const MESSAGE_LENGTH = 4000;
export const RECENT_LOG_LENGTH = 64 * 1024;
/** Of a run's output. Past it, the agent keeps the start and the end. */
export const RUN_LOG_BYTES = 10 * 1024 * 1024;

export const Hello = v.object({
  version: text(100),
  /** "process" is the local stack's runner, which takes pipeline runs but no apps. */
  runner: v.picklist(["docker", "process"]),
  /** What the node's apps and runs may use together. */
  memoryMb: Count,
  /** For an app whose manifest names none. */
  appMemoryMb: Count,
  runMemoryMb: Count,
  maxRuns: Count,
});

export const Welcome = v.object({ nodeId: Id, nodeName: v.string() });

/** One version of an app's container. Only `digest` and `hasFailed` ever change. */
export const Deployment = v.object({
  id: Id,
  /** The manifest's. Null stands for `{registry}/{name}:{stage}`, and both placeholders may appear in any. */
  image: v.nullable(v.string()),
  /** The setting `docker.image.stage`, which replaces the image's tag. */
  stage: v.nullable(v.string()),
  /** `repository@sha256:…`, or an image id, once a node has reported it. Then exactly this image runs. */
  digest: v.nullable(v.string()),
  port: v.number(),
  healthPath: v.string(),
  resources: v.object({
    cpuShares: v.optional(v.number()),
    cpus: v.optional(v.number()),
    memoryMb: v.optional(v.number()),
    pids: v.optional(v.number()),
  }),
  volumes: v.array(v.object({ name: v.string(), path: v.string() })),
  /** Set last, so `DB_*` here overrides what the agent forwards. */
  env: Environment,
  /** It was given up on, and must not be started again. */
  hasFailed: v.boolean(),
});

export const DesiredState = v.object({
  /** What the platform signs requests to this node's ingress with, in hex. Sent while the node has an app. */
  ingressKey: v.optional(v.string()),
  /** To be accepted too, while the signing key rolls over. */
  otherIngressKeys: v.optional(v.array(v.string())),
  /** An app is listed once the apps that it depends on are running. Any other container of the agent's must go. */
  apps: v.array(
    v.object({
      id: Id,
      name: v.string(),
      deployment: Deployment,
      /** The last that ran well. It serves until `deployment` is healthy or if that fails, and its image is kept. */
      previous: v.nullable(Deployment),
    }),
  ),
  /** Apps that have left this node, each until the agent reports its deployment as stopped. */
  removals: v.array(v.object({ appId: Id, name: v.string(), deploymentId: Id, deleteVolumes: v.boolean() })),
  runs: v.array(
    v.object({
      id: Id,
      /** A running one with no container or process can never be started again: report it as failed. */
      status: v.picklist(["queued", "running", "terminating"]),
      /** The workspace's `dockerImage`. Null is the agent's default for the entry point. */
      image: v.nullable(v.string()),
      entryPoint: v.picklist(["pipeline.mjs", "pipeline.py"]),
      /** Of the request that asked for it, for the agent's log. */
      requestId: v.nullish(v.string()),
    }),
  ),
});

export const DEPLOYMENT_STATES = [
  "pending",
  "pulling",
  "creating",
  "running",
  "restarting",
  "stopped",
  "failed",
] as const;

export const DeploymentReport = v.object({
  deploymentId: Id,
  state: v.picklist(DEPLOYMENT_STATES),
  /** The cause of a restart or a failure. */
  message: v.optional(text(MESSAGE_LENGTH)),
  digest: v.optional(text(1000)),
  restarts: v.optional(Count),
  logs: v.optional(text(RECENT_LOG_LENGTH)),
});

export const DeploymentReports = v.object({ reports: v.pipe(v.array(DeploymentReport), v.maxLength(100)) });

/** Given once for a run, which is what makes it start at most once. */
export const RunStart = v.object({
  /** The `HEXA_*` variables, but for `HEXA_SERVER_URL`, which the agent knows best. */
  env: Environment,
  timeoutSeconds: v.number(),
});

export const RunEnd = v.object({
  /** Null if it never started, or its end was not seen. */
  exitCode: v.nullable(v.pipe(v.number(), v.integer())),
  cause: v.picklist(["exited", "stopped", "timeout", "out-of-memory", "error"]),
  message: v.optional(text(MESSAGE_LENGTH)),
});

/**
 * A mailbox message's body, as JSON text. All but a question mean "fetch the desired state": `app.installed`,
 * `app.uninstalled`, `app.updated`, `run.queued`, `run.stopped`, and any that a later release adds.
 */
export interface AgentMessage {
  type: string;
  AppName?: string;
  AppID?: string;
  RunID?: string;
  /** With the type `logs`: answer with the recent output of `DeploymentID` or `RunID`. */
  questionId?: string;
  DeploymentID?: string;
  /** Of the request that led to it, for the agent's log. */
  requestId?: string | undefined;
}

export const Answer = v.object({ questionId: Id, text: v.nullable(text(RECENT_LOG_LENGTH)) });

export type Hello = v.InferOutput<typeof Hello>;
export type Welcome = v.InferOutput<typeof Welcome>;
export type Deployment = v.InferOutput<typeof Deployment>;
export type DesiredState = v.InferOutput<typeof DesiredState>;
export type DeploymentReport = v.InferOutput<typeof DeploymentReport>;
export type DeploymentState = DeploymentReport["state"];
export type RunStart = v.InferOutput<typeof RunStart>;
export type RunEnd = v.InferOutput<typeof RunEnd>;
