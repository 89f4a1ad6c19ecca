import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { buildAgent } from "../../src/workshop/build-agent.ts";
import { docker, inspect, startAgent } from "../support/docker.ts";
import { eventually } from "../support/index.ts";
import { PATIENCE, startSite } from "./site.ts";

const folder = mkdtempSync(join(tmpdir(), "veranda-agent-"));
const bundle = join(folder, "veranda-agent.mjs");
let site;

const start = (settings) => site.startAgent(settings, bundle);
const hasLogged = (agent, text) => eventually(() => agent.logs.some(({ message }) => message.includes(text)), PATIENCE);

async function restart(settings) {
  expect(await site.agent.stop()).toBe(0);
  return start(settings);
}

beforeAll(async () => {
  [site] = await Promise.all([
    startSite(
      {
        APPSERVER_DOCKER_HEALTH_CHECK_INTERVAL: "200ms",
        APPSERVER_DOCKER_HEALTH_CHECK_RETRIES: "2",
        APPSERVER_DOCKER_MAX_RESTARTS: "50",
        VERANDA_AGENT_INTERVAL: "500ms",
      },
      // An agent that stands by takes over when the holder is an eighth of this late with a pull.
      { VERANDA_NODE_LOST_SECONDS: 32 },
    ),
    buildAgent(bundle),
  ]);
  await Promise.all([start(), site.publish("base", "one")]);
  await site.install("base");
});
afterEach(() => {
  for (const proxy of [site.engine, site.platform])
    Object.assign(proxy, { intercept: undefined, afterAnswer: undefined });
});
afterAll(async () => {
  await site?.stop();
  rmSync(folder, { recursive: true });
});

/** Kills the agent once the engine has done the first request that matches, before the agent hears so. */
function killAfter(pattern) {
  return new Promise((resolve) => {
    site.engine.afterAnswer = async ({ url }) => {
      if (!pattern.test(url)) return;
      site.engine.afterAnswer = undefined;
      resolve(await site.agent.stop("SIGKILL"));
    };
  });
}

test("an idle agent does not make the platform touch Postgres, and says that it is well", async () => {
  const surveys = () => site.engine.requests.filter(({ url }) => url.includes("/containers/json")).length;
  await eventually(async () => {
    const [trips, before] = [site.stack.roundTrips(), surveys()];
    await eventually(() => surveys() >= before + 3, PATIENCE);
    expect(site.stack.roundTrips()).toBe(trips);
  }, 30_000);
  expect(await (await site.agent.fetch("/health")).json()).toEqual({ status: "ok", platform: "connected" });
  expect(await (await site.agent.fetch("/metrics")).text()).toContain('veranda_agent_apps{state="running"} 1');
});

test("SIGKILL during the pull, the creation and each rename of a switch ends in one container", async () => {
  const digest = await site.publish("base", "two");
  const moments = [/images\/create/, /containers\/create/, /name=APP-/, /name=App-/, /name=app-/, /name=.*draining/];
  for (const [index, moment] of moments.entries()) {
    const killed = killAfter(moment);
    await (index === 0 ? site.order("redeployApp", "base") : start());
    await killed;
    const serving = await docker("ps", "--quiet", "--filter", "name=(?i)^app-base$");
    expect(serving, `after ${moment}`).not.toBe("");
  }
  await start();
  await site.reaches("base", "running", { digest, restarts: 0 });
  await site.servesAlone("base", "two");
});

test("messages that come twice, out of order or unreadable change nothing, and are acknowledged", async () => {
  await site.agent.stop();
  await site.order("uninstallApp", "base");
  await site.order("installApp", "base");
  await start();
  const { id } = await site.reaches("base", "running");
  const { Id } = await site.servesAlone("base", "two");

  const send = async (json) => {
    const headers = { authorization: `Bearer ${site.env.VERANDA_NODE_TOKEN}`, "content-type": "application/json" };
    const url = site.env.VERANDA_URL + AGENT_PATHS.mailbox;
    expect((await fetch(url, { method: "POST", headers, body: JSON.stringify(json) })).status).toBe(200);
  };
  const late = [
    { type: "app.installed", AppName: "base" },
    { type: "app.uninstalled", app_name: "base" },
  ];
  const [logged, asked] = [site.agent.logs.length, site.platform.requests.length];
  for (const body of [...late, ...late]) await send({ body, content_type: "json" });
  await send({ body: "{ not JSON", content_type: "text" });
  await hasLogged(site.agent, "Dropped a message");
  const acks = () => site.platform.requests.slice(asked).filter(({ url }) => url.endsWith("/ack"));
  await eventually(() => acks().flatMap(({ body }) => JSON.parse(body).acks).length >= 5, PATIENCE);
  const received = site.agent.logs.slice(logged).filter(({ type }) => type === "app.uninstalled");
  expect(received.map(({ app_name }) => app_name)).toEqual(["base", "base"]);
  expect(await site.deployment("base")).toMatchObject({ id, state: "running" });
  expect((await site.servesAlone("base", "two")).Id).toBe(Id);
});

test("with the platform away it restarts containers and reports later, and a new agent removes nothing", async () => {
  site.platform.intercept = (_, response) => response.writeHead(503).end();
  await docker("kill", "app-base");
  await eventually(async () => (await inspect("app-base")).Config.Labels["veranda.restarts"] === "1", PATIENCE);
  expect(await site.deployment("base")).toMatchObject({ restarts: 0 });
  site.platform.intercept = undefined;
  await site.reaches("base", "running", { restarts: 1 });

  const { Id } = await site.servesAlone("base", "two");
  let refusals = 0;
  await site.agent.stop();
  site.platform.intercept = ({ url }, response) =>
    url === AGENT_PATHS.desired && ++refusals && response.writeHead(503).end();
  const seen = site.engine.requests.length;
  await start();
  await eventually(() => refusals >= 3, PATIENCE);
  expect(site.engine.requests.slice(seen).filter(({ method }) => method !== "GET")).toEqual([]);
  site.platform.intercept = undefined;
  await hasLogged(site.agent, "Reconciled");
  expect((await inspect("app-base")).Id).toBe(Id);
});

test("it carries on when the engine restarts", async () => {
  const { restarts } = await site.deployment("base");
  await promisify(execFile)(process.env.TEST_RESTART_ENGINE);
  await site.reaches("base", "running", { restarts: restarts + 1 });
  await site.servesAlone("base", "two");

  site.engine.intercept = (_, response) => response.destroy();
  const health = await site.agent.fetch("/health");
  expect([health.status, (await health.json()).problem]).toEqual([503, expect.stringContaining("Cannot reach Docker")]);
});

test("an app that turns unhealthy is restarted, and its count and its failure outlive the agent", async () => {
  const settings = { APPSERVER_DOCKER_MAX_RESTARTS: "1" };
  await Promise.all([site.publish("sickly", "one"), restart(settings)]);
  await site.install("sickly");
  await docker("exec", "app-sickly", "rm", "/www/health");
  const { message } = await site.reaches("sickly", "running", { restarts: 1 });
  expect(message).toBe("The app became unhealthy (GET /health on port 3000: status 404).");

  await restart(settings);
  site.platform.intercept = ({ url }, response) => url === AGENT_PATHS.deployments && response.writeHead(503).end();
  await docker("exec", "app-sickly", "rm", "/www/health");
  await eventually(() => site.agent.logs.some(({ state }) => state === "failed"), PATIENCE);
  await site.agent.stop("SIGKILL");
  site.platform.intercept = undefined;
  await start(settings);
  const failed = await site.reaches("sickly", "failed", { restarts: 1 });
  expect(failed.message).toMatch(/became unhealthy.*Gave up after 1 restart\./);
  await site.hasNoContainer("sickly");
});

describe("with other settings", () => {
  test("wrong registry credentials, and an app that is never healthy, fail with the cause", async () => {
    const settings = { APPSERVER_DOCKER_REGISTRY_PASSWORD: "out of date", APPSERVER_DOCKER_START_TIMEOUT: "1s" };
    await Promise.all([site.publish("locked", "one"), restart(settings)]);
    const { digest } = await site.deployment("base");
    const [locked, deaf] = await Promise.all([
      site.install("locked", {}, "failed"),
      site.install("deaf", { image: digest, port: 8080 }, "failed"),
    ]);
    expect(locked.message).toMatch(/incorrect username or password.*_PASSWORD/);
    expect(deaf.message).toMatch(/^The app was not healthy within 1 s \(GET \/health on port 8080: connection refused/);
    await site.hasNoContainer("deaf");
  });

  test("a wrong token or an absent engine ends it at once, with the setting's name", async () => {
    const { VERANDA_NODE_TOKEN: token } = site.env;
    const faults = {
      VERANDA_NODE_TOKEN: token.slice(0, -4) + (token.endsWith("AAAA") ? "BBBB" : "AAAA"),
      DOCKER_HOST: `unix://${folder}/absent.sock`,
    };
    for (const [name, value] of Object.entries(faults)) {
      const agent = startAgent({ ...site.env, [name]: value }, bundle);
      expect(await agent.ended).toBe(2);
      expect(agent.logs.at(-1)).toMatchObject({ level: "error", message: expect.stringContaining(name) });
    }
  });
});

test("of two agents with one token, one stands by, and takes over when the other has gone", async () => {
  const first = await restart();
  const digest = await site.publish("base", "three");
  await Promise.all([site.order("redeployApp", "base"), start()]);
  await hasLogged(first, "Standing by");
  await site.reaches("base", "running", { digest });
  await site.servesAlone("base", "three");
  expect(await (await first.fetch("/health")).json()).toMatchObject({ platform: "standby" });

  await site.agent.stop("SIGKILL");
  await docker("kill", "app-base");
  await site.reaches("base", "running", { restarts: 1 });
  await site.servesAlone("base", "three");
});
