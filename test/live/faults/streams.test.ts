import { setTimeout as sleep } from "node:timers/promises";
import * as fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { INSTALLATION } from "../../../src/events/types.ts";
import { eventually } from "../../support/index.ts";
import { shareFaultyStack } from "./faulty-stack.ts";
import { createStream } from "./scene.ts";

const stack = await shareFaultyStack();

describe("over 1,000 changes, every subscriber has each once and in order, and none that was rolled back", {
  timeout: 180_000,
}, () => {
  test("when queue sends fail", async () => {
    const stream = await createStream(stack);
    for (const [total, sends] of [[200, "fail"], [400], [1000, "fail"]] as const) {
      await stack.setFaults({ isDirectCallCut: true, sends });
      await stream.writeUntil(total);
    }
    await stack.runScheduled();
    expect(await stack.unhandled()).toBeGreaterThan(700);
    expect(stream.webapp.events.length).toBeLessThan(stream.count());

    await stack.setFaults({ isDirectCallCut: true });
    await stack.runScheduled();
    await stream.expectExactlyOnce();
    expect(stream.failures()).toBe(0);
  });

  test("when every message comes twice, shuffled", async () => {
    const stream = await createStream(stack);
    await stack.drained();
    await stack.setFaults({ isDirectCallCut: true, sends: "hold" });
    await stream.writeUntil(100);
    expect(stream.webapp.events).toEqual([]);

    // Each round sends a random half of what waits, so some messages come after hundreds of later ones.
    let isWriting = true;
    const writing = stream.writeUntil(1000).finally(() => (isWriting = false));
    let waiting = [];
    let taken = 0;
    for (let seed = 1; isWriting || taken < stream.count() || waiting.length > 0; seed++) {
      const held = await stack.takeHeld();
      taken += held.length;
      const all = [...waiting, ...held, ...held];
      [waiting] = await fc.sample(fc.shuffledSubarray(all, { minLength: all.length }), { seed, numRuns: 1 });
      await stack.send(waiting.splice(0, Math.max(50, waiting.length / 2)));
      await sleep(100);
    }
    await writing;
    await stream.expectExactlyOnce();
    await stack.drained();
    expect(await stack.sql("select from dead_letters")).toEqual([]);
  });

  test.for(["hibernate", "close"] as const)("when hubs are evicted, and their sockets %s", async (sockets) => {
    const stream = await createStream(stack);
    const evictedAt = [];
    for (const total of [200, 400, 600, 800]) {
      const before = stream.count();
      const writing = stream.writeUntil(total);
      // A hub that has sent a change of this round has woken since the last eviction.
      await eventually(() => [stream.console, stream.system].every(({ events }) => events.length > before), 60_000);
      await Promise.all([stream.workspace.id, INSTALLATION].map((hub) => stack.evict(hub, sockets)));
      evictedAt.push(stream.count());
      await writing;
    }
    await stream.writeUntil(1000);
    await stream.expectExactlyOnce();
    expect(evictedAt[0]).toBeLessThan(1000);
    expect(stream.webapp.connections > 1).toBe(sockets === "close");
    expect([stream.console.connections, stream.eventStream.connections]).toEqual([1, 1]);
  });

  test("when Postgres is restarted", async () => {
    const stream = await createStream(stack);
    const done = new AbortController();
    onTestFinished(() => done.abort());
    const writing = stream.writeUntil(Number.POSITIVE_INFINITY, done.signal);
    for (const total of [300, 700]) {
      await stream.reaches(total);
      const failures = stream.failures();
      await stack.stopDatabase();
      await eventually(() => stream.failures() > failures);
      await stack.startDatabase();
    }
    await stream.reaches(Math.max(1000, stream.count() + 100));
    done.abort();
    await writing;
    await stream.expectExactlyOnce();
  });
});
