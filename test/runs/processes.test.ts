import { existsSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { identify } from "../../src/cli/launcher/processes.js";
import { eventually } from "../support/index.ts";
import { AGENT_SETTINGS, behavesAsARunner, STACK_SETTINGS } from "./behaviour.ts";
import { script, startWorld, WAIT_MS } from "./support.ts";

const WITH_CHILD = `const child = (await import("node:child_process")).spawn("sleep", ["600"], { stdio: "inherit" }); child.unref();
  await hold({ child: child.pid });`;

let world;
beforeAll(async () => {
  world = await startWorld(AGENT_SETTINGS, STACK_SETTINGS);
});
afterAll(() => world?.stop());

const release = ({ pid }) => process.kill(pid, "SIGUSR2");
const isGone = ({ pid, child = pid, cwd }) => !identify(pid) && !identify(child) && !existsSync(cwd);

behavesAsARunner(() => world, { release, isGone });

test("what a pipeline leaves running ends with it", async () => {
  const run = await world.start(script(WITH_CHILD));
  const held = await run.held();
  release(held);
  expect((await run.ended()).status).toBe("success");
  await eventually(() => isGone(held));
});

test("a run ends with an agent that is killed, and the next agent fails it rather than start it again", async () => {
  const run = await world.start(script(WITH_CHILD));
  const held = await run.held();
  world.agent.signal("SIGKILL");
  await eventually(() => isGone(held), WAIT_MS);
  const ended = await run.ended();
  expect(ended).toMatchObject({ status: "failed", said: expect.stringContaining("never starts twice") });
  expect(ended.said.match(/holding/g)).toHaveLength(1);
  expect(world.agent.warnings).toEqual([expect.stringContaining("being started again")]);
  expect((await (await world.start(script(""))).ended()).status).toBe("success");
});
