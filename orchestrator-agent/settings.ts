import * as v from "valibot";

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const DURATION_PART = /(\d+(?:\.\d+)?)(ms|s|m|h)/g;
const DURATION = 'must be a time from 1ms to 24h with its unit, such as "500ms", "30s" or "1m30s"';

const toMs = (text: string) =>
  Math.round(
    [...text.matchAll(DURATION_PART)].reduce((ms, [, n, unit = ""]) => ms + Number(n) * (UNIT_MS[unit] ?? 0), 0),
  );

const Duration = v.pipe(
  v.string(),
  v.check((text) => text.replace(DURATION_PART, "") === "", DURATION),
  v.transform(toMs),
  v.check((ms) => ms >= 1 && ms <= 86_400_000, DURATION),
);

const whole = (min: number, max = 2 ** 31 - 1) =>
  v.pipe(
    v.string(),
    v.check(
      (text) => /^\d+$/.test(text) && +text >= min && +text <= max,
      `must be a whole number from ${min} to ${max}`,
    ),
    v.transform(Number),
  );

const matching = (pattern: RegExp, message: string) => v.pipe(v.string(), v.regex(pattern, message));

const HttpUrl = v.pipe(
  v.string(),
  v.check((text) => /^https?:\/\//i.test(text) && URL.canParse(text), "must start with https:// or http://"),
  v.transform((text) => text.replace(/\/+$/, "")),
);

const Flag = v.pipe(
  matching(/^(true|false|1|0)$/i, 'must be "true" or "false"'),
  v.transform((text) => /^(true|1)$/i.test(text)),
);

/** Its message is all that the operator needs to see. */
export class SetupError extends Error {}

export type Environment = Record<string, string | undefined>;

/** Reads the variables of docs/agent.md. An empty one counts as unset, since Compose passes those on. */
export function readSettings(env: Environment) {
  const problems: string[] = [];
  function optional<T>(name: string, schema: v.GenericSchema<string, T>, fallback?: string): T | undefined {
    const text = env[name]?.trim() || fallback;
    if (text === undefined) return undefined;
    const result = v.safeParse(schema, text, { abortEarly: true });
    if (result.success) return result.output;
    problems.push(`${name} ${result.issues[0].message}.`);
  }
  function read<T>(name: string, schema: v.GenericSchema<string, T>, fallback?: string): T {
    if (!env[name]?.trim() && fallback === undefined) problems.push(`${name} must be set.`);
    return optional(name, schema, fallback) as T;
  }

  const url = read("VERANDA_URL", HttpUrl);
  const socket = read("APPSERVER_DOCKER_SOCKET_PATH", v.string(), "/var/run/docker.sock");
  const settings = {
    url,
    token: read("VERANDA_NODE_TOKEN", matching(/^[!-~]+$/, "must be the token alone, as createNode gave it")),
    /** Where containers find the platform. */
    containerUrl: optional("APPSERVER_HTTP_URL", HttpUrl) ?? url,
    statusHost: read("VERANDA_AGENT_HOST", v.string(), "127.0.0.1"),
    statusPort: read("VERANDA_AGENT_PORT", whole(0, 65_535), "9464"),
    ingressHost: read("VERANDA_INGRESS_HOST", v.string(), "127.0.0.1"),
    ingressPort: read("VERANDA_INGRESS_PORT", whole(0, 65_535), "9465"),
    /** Unset, it is all that the engine's machine has. */
    memoryMb: optional("VERANDA_AGENT_MEMORY_MB", whole(1)),
    convergeIntervalMs: read("VERANDA_AGENT_INTERVAL", Duration, "30s"),
    restartDelayMs: read("VERANDA_AGENT_RESTART_DELAY", Duration, "1s"),
    drainMs: read("VERANDA_AGENT_DRAIN", Duration, "5s"),
    drainTimeoutMs: read("VERANDA_INGRESS_DRAIN_TIMEOUT", Duration, "30s"),
    pids: read("VERANDA_AGENT_PIDS", whole(1), "512"),

    maxRuns: read("VERANDA_MAX_RUNS", whole(0), "4"),
    runMemoryMb: read("VERANDA_RUN_MEMORY_MB", whole(6), "1024"),
    runNodeImage: read("VERANDA_RUN_NODE_IMAGE", v.string(), "node:24-slim"),
    runPythonImage: read("VERANDA_RUN_PYTHON_IMAGE", v.string(), "python:3.13-slim"),

    isDockerEnabled: optional("APPSERVER_DOCKER_ENABLED", Flag),
    dockerHost: read(
      "DOCKER_HOST",
      matching(
        /^(unix:\/\/\/.+|tcp:\/\/([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?\/?)$/,
        "must be unix:///path or tcp://host:port",
      ),
      `unix://${socket}`,
    ),
    /** A folder with ca.pem, cert.pem and key.pem, for an engine behind TLS. */
    dockerCertPath: optional("DOCKER_CERT_PATH", v.string()),
    network: read(
      "APPSERVER_DOCKER_NETWORK_NAME",
      matching(/^(?!(host|bridge|none|default)$)[a-zA-Z0-9][\w.-]*$/, "must name a network other than Docker's own"),
      "appserver-network",
    ),
    registry: optional(
      "APPSERVER_DOCKER_REGISTRY_URL",
      v.pipe(
        v.string(),
        v.transform((text) => text.replace(/^https?:\/\/|\/+$/gi, "")),
        v.regex(/^[\w.:[\]-]+(\/[\w.-]+)*$/, "must be a host, with a port and a path if it needs them"),
      ),
    ),
    registryUsername: optional("APPSERVER_DOCKER_REGISTRY_USERNAME", v.string()),
    registryPassword: env.APPSERVER_DOCKER_REGISTRY_PASSWORD || undefined,
    stage: read(
      "APPSERVER_DOCKER_DEFAULT_IMAGE_STAGE",
      matching(/^\w[\w.-]{0,127}$/, "must be an image tag"),
      "latest",
    ),
    cpuShares: read("APPSERVER_DOCKER_DEFAULT_CPU_SHARES", whole(2, 262_144), "1024"),
    appMemoryMb: read("APPSERVER_DOCKER_DEFAULT_MEMORY_MB", whole(6), "512"),
    pullTimeoutMs: read("APPSERVER_DOCKER_PULL_TIMEOUT", Duration, "10m"),
    startTimeoutMs: read("APPSERVER_DOCKER_START_TIMEOUT", Duration, "2m"),
    stopTimeoutMs: read("APPSERVER_DOCKER_STOP_TIMEOUT", Duration, "10s"),
    healthIntervalMs: read("APPSERVER_DOCKER_HEALTH_CHECK_INTERVAL", Duration, "30s"),
    healthTimeoutMs: read("APPSERVER_DOCKER_HEALTH_CHECK_TIMEOUT", Duration, "5s"),
    healthRetries: read("APPSERVER_DOCKER_HEALTH_CHECK_RETRIES", whole(1), "3"),
    maxRestarts: read("APPSERVER_DOCKER_MAX_RESTARTS", whole(0), "3"),
    reconcileTimeoutMs: read("APPSERVER_DOCKER_RECONCILE_TIMEOUT", Duration, "2m"),

    /** The agent's own variables, some of which apps get. */
    env,
  };
  if (!settings.registryUsername !== !settings.registryPassword) {
    problems.push("APPSERVER_DOCKER_REGISTRY_USERNAME and APPSERVER_DOCKER_REGISTRY_PASSWORD must be set together.");
  } else if (settings.registryUsername && !env.APPSERVER_DOCKER_REGISTRY_URL?.trim()) {
    problems.push("APPSERVER_DOCKER_REGISTRY_URL must name the registry that the username and password are for.");
  }
  if (env.DOCKER_TLS_VERIFY && !settings.dockerCertPath) {
    problems.push("DOCKER_CERT_PATH must be set with DOCKER_TLS_VERIFY.");
  }
  if (problems.length > 0) throw new SetupError(problems.join(" "));
  return settings;
}

export type Settings = ReturnType<typeof readSettings>;
