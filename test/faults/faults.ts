import { setTimeout as sleep } from "node:timers/promises";
import { identify } from "../../src/cli/launcher/processes.js";
import { processTree } from "../local-stack/instance.ts";
import { ASLEEP, type Fault } from "../platform/strict-stack.ts";
import { eventually } from "../support/index.ts";
import type { Dice } from "./dice.ts";
import type { World } from "./world.ts";

/** Does its harm, and ends once the part is back. */
type Harm = (world: World, dice: Dice) => Promise<void>;

async function kill(pids: number[]): Promise<void> {
  for (const pid of pids) {
    try {
      process.kill(pid, "SIGKILL");
    } catch {
      // A backend or a run that has just ended.
    }
  }
  await eventually(() => pids.every((pid) => !identify(pid)));
}

const withChildren = (pid: number) => processTree(pid).members.map((member) => member.pid);

/** Miniflare starts workerd again by itself. */
function killing(...parts: ("postgres" | "workers" | "agent")[]): Harm {
  return async (world) => {
    const { stack } = world;
    if (parts.includes("agent")) await world.runIsUnderWay();
    const pids = {
      postgres: () => withChildren(world.postgresPid()),
      workers: () => [stack.runtimePid()],
      agent: () => [world.agentPid()],
    };
    await kill(parts.flatMap((part) => pids[part]()));
    await eventually(async () => {
      await stack.startDatabase();
      return (await stack.request(`${stack.consoleUrl()}/health`)).ok;
    }, 60_000);
    if (parts.includes("agent")) await world.restartAgent();
  };
}

/** It lasts until it has struck several times, so a slow machine makes it no milder. */
function injecting(fault: Fault, strikes: number): Harm {
  return async ({ stack }, dice) => {
    await stack.inject({ every: 1 + dice.below(2), ...fault });
    await Promise.all([sleep(dice.below(600)), eventually(async () => (await stack.strikes()) >= strikes, 60_000)]);
    await stack.inject(null);
  };
}

/** Writes fail first, and every time: or retries would mend most, and reads would use up the fault. */
function failingStorage(when: Fault["when"]): Harm {
  return async (world, dice) => {
    await injecting({ target: "r2", when, matching: "put|uploadPart|complete", every: 1 }, 15)(world, dice);
    await injecting({ target: "r2", when }, 8)(world, dice);
  };
}

export const FAULTS: Record<string, Harm> = {
  "Postgres is killed": killing("postgres"),
  "the Workers are killed": killing("workers"),
  "the agent is killed": killing("agent"),
  "all three are killed": killing("postgres", "workers", "agent"),
  "R2 fails": failingStorage("before"),
  "R2 acts, then fails": failingStorage("after"),
  "the queue refuses messages": injecting({ target: "queue", when: "before" }, 5),
  "the queue takes messages, then fails": injecting({ target: "queue", when: "after" }, 5),
  "the consumer dies before its work": injecting({ target: "consumer", when: "before", every: 1 }, 1),
  "the consumer dies after its work": injecting({ target: "consumer", when: "after", every: 1 }, 1),
  "Durable Objects are out of reach": injecting({ target: "objects", when: "before" }, 8),
  "the database fails to wake": injecting({ target: "database", when: "before", reply: ASLEEP }, 20),
  "the database commits, and its answer is lost": injecting(
    { target: "database", when: "after", matching: '"query":"(with|insert|update|delete) ' },
    20,
  ),
};

/** Each kind comes once before any comes again. */
export function planFaults(dice: Dice, count: number): string[] {
  const kinds = Object.keys(FAULTS);
  return Array.from({ length: Math.ceil(count / kinds.length) }, () => dice.shuffled(kinds))
    .flat()
    .slice(0, count);
}
