import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { probe } from "../../orchestrator-agent/apps/probe.ts";
import { buildAgent } from "../../src/workshop/build-agent.ts";
import { NETWORK, startSite, webImage } from "../agent/site.ts";
import { docker, imageName, push } from "../support/docker.ts";
import { median } from "./wrk.ts";

const ROUNDS = 11;
const CONTAINERS = 50;
const IDLE_SECONDS = 90;
const LIMITS = "--memory 32m --memory-swap 32m --pids-limit 512 --cap-drop ALL --security-opt no-new-privileges";

async function timed(work: () => Promise<void>) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** From the mutation until Postgres has the app as running. The image is there, but its registry is still asked. */
async function install(site, image: string, name: string) {
  await site.register(name, { image });
  await sleep(300);
  const query =
    "select 1 from app_deployments d join apps a on a.id = d.app_id where a.name = $1 and d.state = 'running'";
  return timed(async () => {
    await site.order("installApp", name);
    for (let polls = 0; (await site.stack.sql(query, [name])).length === 0; polls++) {
      if (polls > 6000) throw new Error(`${name} did not start: ${JSON.stringify(await site.deployment(name))}`);
      await sleep(10);
    }
  });
}

async function runByHand(image: string) {
  await sleep(300);
  let id: string;
  const ms = await timed(async () => {
    id = await docker("run", "--detach", "--network", NETWORK, ...LIMITS.split(" "), image);
    const address = await docker("inspect", "--format", "{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}", id);
    for (let polls = 0; await probe(address, { port: 3000, healthPath: "/health" }, 5000); polls++) {
      if (polls > 3000) throw new Error("The container did not become healthy.");
      await sleep(20);
    }
  });
  await docker("rm", "--force", id);
  return ms;
}

async function idleCost(pid: number) {
  const read = (file: string) => readFileSync(`/proc/${pid}/${file}`, "utf8");
  // User and system time of all threads, in hundredths of a second.
  const ticks = () =>
    read("stat")
      .split(" ")
      .slice(13, 15)
      .reduce((sum, count) => sum + Number(count), 0);
  const before = ticks();
  let peakKb = 0;
  for (let second = 0; second < IDLE_SECONDS; second++) {
    await sleep(1000);
    peakKb = Math.max(peakKb, Number(read("status").match(/VmRSS:\s*(\d+)/)[1]));
  }
  return { percent: (ticks() - before) / IDLE_SECONDS, megabytes: (peakKb * 1024) / 1e6 };
}

export async function agent() {
  await using cleanUp = new AsyncDisposableStack();
  const folder = mkdtempSync(join(tmpdir(), "veranda-agent-"));
  cleanUp.defer(() => rmSync(folder, { recursive: true }));
  const bundle = join(folder, "veranda-agent.mjs");
  await buildAgent(bundle);
  const site = await startSite();
  cleanUp.defer(site.stop);
  const direct = { VERANDA_URL: site.stack.consoleUrl(), DOCKER_HOST: process.env.DOCKER_HOST };
  const { pid } = await site.startAgent(direct, bundle);
  const image = await webImage(imageName(), "one");
  await push(image, { keep: true });

  await install(site, image, "warm-up");
  const [installs, byHand] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    installs.push(await install(site, image, `timed-${round}`));
    byHand.push(await runByHand(image));
  }
  for (let count = ROUNDS + 1; count < CONTAINERS; count++) await install(site, image, `idle-${count}`);
  const { percent, megabytes } = await idleCost(pid);
  const running = (await docker("ps", "--quiet", "--filter", `label=veranda.node=${site.nodeId}`)).split("\n").length;
  if (running !== CONTAINERS) throw new Error(`${running} containers run, not ${CONTAINERS}.`);

  return [
    {
      work: "`installApp` to healthy ÷ `docker run` to healthy",
      value: median(installs) / median(byHand),
      detail: `${Math.round(median(installs))} / ${Math.round(median(byHand))} ms`,
      atMost: 1.5,
    },
    { work: `Idle agent with ${CONTAINERS} containers, peak resident MB`, value: megabytes, atMost: 100 },
    { work: `Idle agent with ${CONTAINERS} containers, % of a core`, value: percent, atMost: 1 },
  ];
}
