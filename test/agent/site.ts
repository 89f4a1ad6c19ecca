import { randomUUID } from "node:crypto";
import { busyboxImage, containersWith, docker, imageName, inspect, push, startAgent } from "../support/docker.ts";
import { eventually, startOwnStack } from "../support/index.ts";
import { beforeEngine, beforeRegistry, REGISTRY_LOGIN, startGoBetween } from "./go-between.ts";

export const PATIENCE = 120_000;
export const NETWORK = "appserver-network";

/** An image whose app serves /www: `/health`, and `/version` with this text. `before` is a script that runs first. */
export function webImage(name: string, version: string, before = "") {
  const files = {
    "www/health": "ok",
    "www/version": version,
    "www/unique": randomUUID(),
    "bin/app": `#!/bin/sh\ntrap 'exit 0' TERM\n${before}\nhttpd -f -p 3000 -h /www &\nwait`,
  };
  return busyboxImage({ name, files, changes: ['CMD ["/bin/app"]'] });
}

const DEPLOYMENT = "id state digest message restarts";

/** Tells the platform where this agent's ingress is, as an admin does. */
export async function wireIngress(admin, nodeId: string, agent) {
  const { ingressPort } = await eventually(() => agent.logs.find((line) => line.ingressPort) ?? false, PATIENCE);
  agent.ingressUrl = `http://127.0.0.1:${ingressPort}`;
  await admin.gql(`mutation { setNodeIngress(input: { id: "${nodeId}", url: "${agent.ingressUrl}" }) { success } }`);
}

/** A stack with one node, whose agent reaches the platform, the engine and the registry through proxies. */
export async function startSite(settings: Record<string, string> = {}, platformSettings = {}) {
  const stack = await startOwnStack(platformSettings);
  const admin = await stack.admin();
  const { createNode } = await admin.gql('mutation { createNode(input: { name: "host" }) { token node { id } } }');
  const nodeId = createNode.node.id;
  const [platform, engine, registry] = await Promise.all([
    startGoBetween({ host: "127.0.0.1", port: stack.port }),
    beforeEngine(),
    beforeRegistry(),
  ]);
  const env = {
    VERANDA_URL: `http://${platform.host}`,
    VERANDA_NODE_TOKEN: createNode.token,
    DOCKER_HOST: `tcp://${engine.host}`,
    APPSERVER_DOCKER_REGISTRY_URL: registry.host,
    APPSERVER_DOCKER_REGISTRY_USERNAME: REGISTRY_LOGIN.username,
    APPSERVER_DOCKER_REGISTRY_PASSWORD: REGISTRY_LOGIN.password,
    APPSERVER_DOCKER_DEFAULT_MEMORY_MB: "32",
    VERANDA_AGENT_MEMORY_MB: "100000",
    VERANDA_AGENT_RESTART_DELAY: "50ms",
    VERANDA_AGENT_DRAIN: "200ms",
    ...settings,
  };
  const agents = [];

  async function mutate(field: string, variables: object = {}, signature = "") {
    const { result } = await admin.gql(
      `mutation ${signature} { result: ${field} { success error { message } } }`,
      variables,
    );
    if (!result.success) throw new Error(result.error.message);
  }

  const site = {
    stack,
    admin,
    nodeId,
    env,
    platform,
    engine,
    registry,
    get agent() {
      return agents.at(-1);
    },

    async startAgent(more: Record<string, string> = {}, entry?: string) {
      const agent = startAgent({ ...env, ...more }, entry);
      agents.push(agent);
      await eventually(() => agent.logs.some(({ message }) => message === "Connected"), PATIENCE);
      await wireIngress(admin, nodeId, agent);
      return agent;
    },

    /** Pushes an app's image under its default name, and gives the digest that the agent will see. */
    async publish(name: string, version: string, before?: string) {
      const digest = await push(await webImage(imageName(`${name}:latest`), version, before));
      return digest.replace(process.env.TEST_REGISTRY, registry.host);
    },

    register: (name: string, manifest: object = {}) =>
      mutate("registerApp(manifest: $m)", { m: { name, version: "1", ...manifest } }, "($m: JSON!)"),

    /** `order("installApp", name)` */
    order: (mutation: string, name: string, more = "") => mutate(`${mutation}(name: "${name}" ${more})`),

    async deployment(name: string, fields = DEPLOYMENT) {
      return (await admin.gql(`{ app(name: "${name}") { deployment { ${fields} } } }`)).app.deployment;
    },

    /** Waits for the newest deployment to have this state, and these other facts. */
    reaches: (name: string, state: string, facts: object = {}) =>
      eventually(async () => {
        const deployment = await site.deployment(name);
        if (Object.entries({ state, ...facts }).every(([key, value]) => deployment[key] === value)) return deployment;
        await new Promise((resolve) => setTimeout(resolve, 150));
        throw new Error(`${name} is not ${state} with ${JSON.stringify(facts)}: ${JSON.stringify(deployment)}`);
      }, PATIENCE),

    async install(name: string, manifest?: object, state = "running") {
      await site.register(name, manifest);
      await site.order("installApp", name);
      return site.reaches(name, state);
    },

    containers: (name: string) => containersWith(`veranda.app=${name}`, `veranda.node=${nodeId}`),

    /** Waits until `app-<name>` is the app's only container and serves this version, and gives its description. */
    servesAlone: (name: string, version: string) =>
      eventually(async () => {
        const names = await site.containers(name);
        if (names.join() !== `app-${name}`) throw new Error(`${name} has the containers [${names}]`);
        const container = await inspect(`app-${name}`);
        const { IPAddress } = container.NetworkSettings.Networks[NETWORK];
        if (!IPAddress) throw new Error(`${name} is not running`);
        const served = await (
          await fetch(`http://${IPAddress}:3000/version`, { signal: AbortSignal.timeout(2000) })
        ).text();
        if (served !== version) throw new Error(`${name} serves ${served}, not ${version}`);
        return container;
      }, PATIENCE),

    hasNoContainer: (name: string) => eventually(async () => (await site.containers(name)).length === 0, PATIENCE),

    async stop() {
      await Promise.all(agents.map((agent) => agent.stop()));
      for (const proxy of [platform, engine, registry]) proxy.close();
      const left = await containersWith(`veranda.node=${nodeId}`);
      await Promise.all([stack.stop(), left.length > 0 && docker("rm", "--force", ...left)]);
    },
  };
  return site;
}
