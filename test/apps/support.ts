import { randomUUID } from "node:crypto";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { onlineNode } from "../nodes/stand-in.ts";
import { type Client, eventually, startOwnStack } from "../support/index.ts";

const DEPLOYMENT = "id number reason version stage state node nodeId digest message restarts";
export const APP = `id name version state installedAt deployment { ${DEPLOYMENT} }`;
export const ERROR = "error { code message fields { field message } }";

export const uniqueName = (start = "app") => `org.example.${start}-${randomUUID().slice(0, 8)}`;
export const digestOf = (letter: string) => `registry.example.org/app@sha256:${letter.repeat(64)}`;

/** The operations on apps, as one client. */
export function appsOf(client: Client) {
  async function mutate(field: string, types: Record<string, string>, variables: object, shown = `app { ${APP} }`) {
    const names = Object.keys(types);
    const declared = names.map((name) => `$${name}: ${types[name]}`).join();
    const passed = names.map((name) => `${name}: $${name}`).join();
    const query = `mutation (${declared}) { ${field}(${passed}) { success ${ERROR} ${shown} } }`;
    return (await client.gql(query, variables))[field];
  }
  const byName = (field: string) => (name: string) => mutate(field, { name: "String!" }, { name });
  const SETTINGS = "settings { values missing }";
  const apps = {
    register: (manifest) => mutate("registerApp", { manifest: "JSON!" }, { manifest }),
    install: byName("installApp"),
    redeploy: byName("redeployApp"),
    rollback: byName("rollbackApp"),
    uninstall: (name: string, deleteVolumes?: boolean) =>
      mutate("uninstallApp", { name: "String!", deleteVolumes: "Boolean" }, { name, deleteVolumes }),
    updateSettings: (appID: string, settings) =>
      mutate("updateSettings", { appID: "ID!", settings: "JSON!" }, { appID, settings }, SETTINGS),
    deleteSettings: (appID: string) => mutate("deleteSettings", { appID: "ID!" }, { appID }, SETTINGS),
    read: async (name: string, fields = APP) =>
      (await client.gql(`query ($name: String!) { app(name: $name) { ${fields} } }`, { name })).app,
    deployment: async (name: string) => (await apps.read(name)).deployment,
    history: async (name: string) =>
      (await apps.read(name, `deployments(perPage: 50) { items { ${DEPLOYMENT} } }`)).deployments.items,
    /** Registers an app under a new name. */
    async add(manifest = {}) {
      const { app, error } = await apps.register({ name: uniqueName(), version: "1.0.0", ...manifest });
      if (error) throw new Error(error.message);
      return app;
    },
    async addInstalled(manifest = {}) {
      const { app, error } = await apps.install((await apps.add(manifest)).name);
      if (error) throw new Error(error.message);
      return app;
    },
  };
  return apps;
}

async function appNode(stack, facts) {
  const agent = await onlineNode(stack, facts);
  const report = (...reports) => agent.call("POST", AGENT_PATHS.deployments, { reports });
  const entry = async (name: string) => (await agent.desired()).apps.find((app) => app.name === name);
  const removal = async (name: string) => (await agent.desired()).removals.find((app) => app.name === name);
  /** The app's entry, once it has a deployment that no digest was reported for, or the one with this id. */
  const given = (name: string, id?: string) =>
    eventually(async () => {
      const found = await entry(name);
      return (id ? found?.deployment.id === id : found?.deployment.digest === null) && found;
    }, 15_000);
  return {
    ...agent,
    report,
    entry,
    removal,
    given,
    async run(name: string, letter = "a", id?: string) {
      const { deployment } = await given(name, id);
      await report({ deploymentId: deployment.id, state: "running", digest: digestOf(letter) });
      return deployment.id;
    },
  };
}

/** One stack for a file. Each test starts with no node and no app. */
export function useAppStack({ settings = {}, isListening = false } = {}) {
  const listeners = [];
  const world = {
    stack: undefined as Awaited<ReturnType<typeof startOwnStack>>,
    admin: undefined as Client,
    apps: undefined as ReturnType<typeof appsOf>,
    async addNode(facts = {}) {
      const node = await appNode(world.stack, facts);
      const goSilent = isListening ? node.listen() : () => {};
      listeners.push(goSilent);
      return { ...node, goSilent };
    },
    says: (name: string, message: RegExp) =>
      eventually(async () => expect((await world.apps.deployment(name)).message).toMatch(message), 15_000),
    async changeNode(field: "drainNode" | "revokeNode", { id }) {
      await world.admin.gql(`mutation ($id: UUID!) { ${field}(input: { id: $id }) { success } }`, { id });
    },
  };
  beforeAll(async () => {
    world.stack = await startOwnStack(settings);
    world.admin = await world.stack.admin();
    world.apps = appsOf(world.admin);
  });
  afterEach(async () => {
    for (const stop of listeners.splice(0)) stop();
    await world.stack.sql("update nodes set status = 'REVOKED'");
    await world.stack.sql("update apps set state = 'UNINSTALLED', removals = '[]', revision = revision + 1");
  });
  afterAll(() => world.stack.stop());
  return world;
}
