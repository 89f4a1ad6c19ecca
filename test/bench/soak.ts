import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startLocalAgent } from "../../src/cli/local/agent.ts";
import { availablePort } from "../../src/cli/local/ports.ts";
import { diceFor } from "../faults/dice.ts";
import { Ledger } from "../faults/ledger.ts";
import { type Actor, createTenant, type Traffic } from "../faults/tenant.ts";
import { overEventStream, overSocket } from "../live/faults/subscribers.ts";
import { startOwnStack } from "../support/index.ts";
import { update } from "../webapps/operations.ts";
import { heapBytes, MB, residentBytes, runtimeBytes } from "./gauges.ts";
import { median } from "./wrk.ts";

const MINUTES = 10;
const WARM_UP_MINUTES = 2;
const WRITERS = ["datasets", "files", "members", "parts", "runs", "tokens"];

const visitor: Traffic = ({ tenant }) => ({
  pauseMs: 20,
  step: async () => (await tenant.send(tenant.home.url, {}, tenant.page)).success,
});

/** Among ten pages. Endless new ones would go on filling the edge's caches, whose bound the benchmark `memory` tries. */
const publisher: Traffic = async ({ stack, tenant, dice }) => {
  const { id, url } = await stack.publish(tenant, { "index.html": "" }, { isPublic: true });
  return {
    pauseMs: 500,
    async step() {
      const files = [{ path: "index.html", content: `Page ${dice.below(10)}` }];
      return (await update(tenant.editor, { id, files })).success && (await tenant.send(url, {})).success;
    },
  };
};

/** Comes and goes, since a connection that is never let go is the likeliest leak. */
const subscriber: Traffic = ({ stack, tenant, dice }) => {
  const query = `subscription { fileChanged(workspaceSlug: "${tenant.slug}") { key } }`;
  const transports = [
    overSocket(stack.consoleUrl(), tenant.viewer),
    overSocket(tenant.home.url, tenant.page),
    overEventStream(tenant.editor),
  ];
  return {
    pauseMs: 100,
    async step() {
      let frames = 0;
      const params = { query, extensions: { resume: true } };
      await dice
        .pick(transports)(params, { take: () => frames++ }, AbortSignal.timeout(1000))
        .catch(() => {});
      return frames > 0;
    },
  };
};

async function castActors(stack, problems: string[]): Promise<Actor[]> {
  const writers = await Promise.all(WRITERS.map(async (kind) => (await import(`../faults/traffic/${kind}.ts`)).start));
  const tenants = await Promise.all(["one", "two", "three"].map((name) => createTenant(stack, name, problems)));
  const actors = tenants.flatMap((tenant) =>
    [...writers, publisher, visitor, subscriber].map((start, kind) =>
      start({
        stack,
        tenant,
        others: tenants.filter((other) => other !== tenant),
        dice: diceFor(`${tenant.name} ${kind}`),
        ledger: new Ledger(),
        report: (problem) => problems.push(problem),
      }),
    ),
  );
  return Promise.all(actors);
}

export async function soak() {
  await using cleanUp = new AsyncDisposableStack();
  const inspectorPort = await availablePort();
  const stack = await startOwnStack({ inspectorPort });
  cleanUp.defer(stack.stop);
  const env = { PATH: dirname(process.execPath) };
  const agent = cleanUp.use(await startLocalAgent({ stack, dataDir: stack.dataDir, env, warn: console.warn }));
  const gauges = [
    { name: "the API's heap", atMost: 1.1, read: () => heapBytes(inspectorPort, "veranda-api") },
    { name: "the edge's heap", atMost: 1.1, read: () => heapBytes(inspectorPort, "veranda-edge") },
    { name: "workerd's resident size", atMost: 1.2, read: runtimeBytes },
    { name: "the agent's resident size", atMost: 1.2, read: () => residentBytes(agent.pid()) },
  ].map((gauge) => ({ ...gauge, readings: [] }));

  const problems: string[] = [];
  let isOver = false;
  let steps = 0;
  const playing = (await castActors(stack, problems)).map(async (actor) => {
    while (!isOver) {
      if (await actor.step().catch((error) => void problems.push(String(error)))) steps++;
      await sleep(actor.pauseMs);
    }
  });
  for (let minute = 1 - WARM_UP_MINUTES; minute <= MINUTES; minute++) {
    await Promise.all([sleep(60_000), stack.runScheduled()]);
    for (const { read, readings } of gauges) readings.push(await read());
  }
  isOver = true;
  await Promise.all(playing);

  const levels = gauges.map(({ name, atMost, readings }) => {
    const measured = readings.slice(WARM_UP_MINUTES - 1);
    return {
      work: `After ${MINUTES} minutes of mixed load, ${name} ÷ its start`,
      atMost,
      value: median(measured.slice(-3)) / median(measured.slice(0, 3)),
      detail: `${measured.map((bytes) => (bytes / MB).toFixed(1)).join(", ")} MB`,
    };
  });
  const detail = [`${steps} steps succeeded`, ...new Set(problems)].slice(0, 4).join("; ");
  return [...levels, { work: "Errors in that load", atMost: 0, value: problems.length, detail }];
}
