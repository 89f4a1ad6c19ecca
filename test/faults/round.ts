import { readdirSync } from "node:fs";
import { join, parse } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { eventually } from "../support/index.ts";
import { diceFor } from "./dice.ts";
import { FAULTS, planFaults } from "./faults.ts";
import { brokenInvariants, clearLeftovers, handleAllEvents } from "./invariants.ts";
import { Ledger } from "./ledger.ts";
import { type Actor, createTenant, type Scene, type Traffic } from "./tenant.ts";
import { startWorld, type World } from "./world.ts";

export interface Plan {
  seed: string;
  faults: number;
  workspaces: number;
  say(line: string): void;
}

type Player = Scene & { kind: string; actor: Actor };

const TRAFFIC = join(import.meta.dirname, "traffic");

async function castPlayers({ stack }: World, { seed, workspaces }: Plan, problems: string[]): Promise<Player[]> {
  const names = Array.from({ length: workspaces }, (_, index) => `workspace ${index + 1}`);
  const tenants = await Promise.all(names.map((name) => createTenant(stack, name, problems)));
  const players = readdirSync(TRAFFIC).flatMap((file) =>
    tenants.map(async (tenant) => {
      const { start }: { start: Traffic } = await import(join(TRAFFIC, file));
      const kind = parse(file).name;
      const scene: Scene = {
        stack,
        tenant,
        others: tenants.filter((other) => other !== tenant),
        dice: diceFor(`${seed} ${tenant.name} ${kind}`),
        ledger: new Ledger(),
        report: (problem) => problems.push(`${kind} in ${tenant.name}: ${problem}`),
      };
      return { ...scene, kind, actor: await start(scene) };
    }),
  );
  return Promise.all(players);
}

async function play({ actor, dice }: Player, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await actor.step().catch(() => {});
    await sleep(dice.below(2 * actor.pauseMs), undefined, { signal }).catch(() => {});
  }
}

async function judge({ actor, ledger, report }: Player): Promise<void> {
  const history = (await actor.history?.()) ?? [];
  for (const problem of ledger.contradictions(history)) report(problem);
  await actor.verify?.(ledger.endings(history));
}

/** Plays all traffic through the planned faults, and gives every promise that was broken. */
export async function playRound(plan: Plan): Promise<string[]> {
  const problems: string[] = [];
  const world = await startWorld();
  const { stack } = world;
  const players = await castPlayers(world, plan, problems);
  const everyone = (act: (player: Player) => Promise<unknown> | undefined) =>
    Promise.all(players.map((player) => act(player)?.catch((error) => player.report(String(error)))));

  const ending = new AbortController();
  onTestFinished(() => ending.abort());
  const playing = everyone((player) => play(player, AbortSignal.any([ending.signal])));
  const dice = diceFor(`${plan.seed} faults`);
  for (const [index, fault] of planFaults(dice, plan.faults).entries()) {
    await sleep(dice.below(600));
    plan.say(`Fault ${index + 1}: ${fault}`);
    // Cron keeps its own time, so its chores meet faults too.
    const cron = dice.below(4) === 0 && stack.runScheduled().catch(() => {});
    await Promise.all([FAULTS[fault](world, dice), cron]);
  }
  ending.abort();
  await playing;
  plan.say("Waiting for the work to end");

  let replayed = await handleAllEvents(stack);
  // Each kind of work must succeed again, with no restart.
  await everyone(({ actor }) => eventually(actor.step, 60_000));
  await everyone(({ actor }) => actor.settle?.());
  replayed += await handleAllEvents(stack);
  await clearLeftovers(stack);
  plan.say("Checking");
  await everyone(judge);
  problems.push(...(await brokenInvariants(stack)));

  for (const [kind, own] of Map.groupBy(players, (player) => player.kind)) {
    const total = (outcome) => `${own.reduce((sum, { ledger }) => sum + ledger.count(outcome), 0)} ${outcome}`;
    if (own[0].actor.history) plan.say(`${kind}: ${["acknowledged", "refused", "unknown"].map(total).join(", ")}`);
  }
  const [{ events }] = await stack.sql("select count(*) as events from events");
  plan.say(`${events} events, ${replayed} dead letters replayed`);
  return [...new Set(problems)];
}
