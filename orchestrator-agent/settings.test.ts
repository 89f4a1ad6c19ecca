import { readFileSync } from "node:fs";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { readSettings } from "./settings.ts";

const REQUIRED = { VERANDA_URL: "https://console.example.org/", VERANDA_NODE_TOKEN: " secret\n" };
const read = (env) => readSettings({ ...REQUIRED, ...env });

test("the defaults, which name no registry", () => {
  expect(read({ APPSERVER_DOCKER_MAX_RESTARTS: "" })).toMatchObject({
    url: "https://console.example.org",
    token: "secret",
    dockerHost: "unix:///var/run/docker.sock",
    registry: undefined,
    network: "appserver-network",
    stage: "latest",
    cpuShares: 1024,
    appMemoryMb: 512,
    pullTimeoutMs: 600_000,
    startTimeoutMs: 120_000,
    stopTimeoutMs: 10_000,
    healthIntervalMs: 30_000,
    healthTimeoutMs: 5000,
    healthRetries: 3,
    maxRestarts: 3,
    reconcileTimeoutMs: 120_000,
  });
});

test("DOCKER_HOST wins over the socket's path, and a registry may be given as a URL", () => {
  const socket = { APPSERVER_DOCKER_SOCKET_PATH: "/run/other.sock" };
  expect(read(socket).dockerHost).toBe("unix:///run/other.sock");
  expect(read({ ...socket, DOCKER_HOST: "tcp://example.org:2375" }).dockerHost).toBe("tcp://example.org:2375");
  expect(read({ APPSERVER_DOCKER_REGISTRY_URL: "https://example.org:5000/team/" }).registry).toBe(
    "example.org:5000/team",
  );
});

test("a time is the sum of its parts", async () => {
  const property = fc.property(fc.nat(23), fc.nat(59), fc.nat(59), fc.integer({ min: 1, max: 999 }), (h, m, s, ms) => {
    const { pullTimeoutMs } = read({ APPSERVER_DOCKER_PULL_TIMEOUT: `${h}h${m}m${s}s${ms}ms` });
    expect(pullTimeoutMs).toBe(((h * 60 + m) * 60 + s) * 1000 + ms);
  });
  await fc.assert(property, { seed: 4 });
});

test.each([
  ["VERANDA_URL", "console.example.org"],
  ["VERANDA_NODE_TOKEN", ""],
  ["VERANDA_NODE_TOKEN", "Bearer secret"],
  ["DOCKER_HOST", "ssh://example.org"],
  ["DOCKER_HOST", "tcp://example.org:port"],
  ["DOCKER_TLS_VERIFY", "1"],
  ["APPSERVER_DOCKER_STOP_TIMEOUT", "10"],
  ["APPSERVER_DOCKER_STOP_TIMEOUT", "-1s"],
  ["APPSERVER_DOCKER_PULL_TIMEOUT", "1000h"],
  ["APPSERVER_DOCKER_DEFAULT_MEMORY_MB", "1g"],
  ["APPSERVER_DOCKER_NETWORK_NAME", "host"],
  ["APPSERVER_DOCKER_REGISTRY_PASSWORD", "secret"],
  ["APPSERVER_DOCKER_ENABLED", "perhaps"],
])("%s=%s is refused by name, without a secret", (name, value) => {
  expect(() => read({ [name]: value })).toThrow(name);
  expect(() => read({ [name]: value })).not.toThrow("secret");
});

test("docs/agent.md lists every setting, with its true default", () => {
  const page = readFileSync(new URL("../docs/agent.md", import.meta.url), "utf8");
  const names = new Set();
  const watched = new Proxy(REQUIRED, { get: (env, name) => names.add(name) && env[name] });
  const { env: _, ...defaults } = readSettings(watched);
  expect([...names].filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
  const rows = [...page.matchAll(/^\| `([A-Z_]+)` +\| `([^`]+)` +\|/gm)].map(([, name, value]) => [name, value]);
  expect(rows.length).toBeGreaterThan(20);
  expect(read(Object.fromEntries(rows))).toMatchObject({ ...defaults, isDockerEnabled: true });
});
