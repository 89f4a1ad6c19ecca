import { cpSync, existsSync, renameSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { identify } from "../../src/cli/launcher/processes.js";
import { localNodeToken } from "../../src/cli/local/local-node.ts";
import { temporaryFolder } from "../support/folders.ts";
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

test("a data folder keeps its node when it moves, and gets a new one if it had none, is a copy, or was revoked", async () => {
  const tokenOf = (folder) => localNodeToken(world.stack.databaseUrl, folder);
  const original = temporaryFolder();
  const [moved, copy] = ["moved", "copy"].map((name) => join(temporaryFolder(), name));
  const token = await tokenOf(original);
  expect(await tokenOf(original)).toBe(token);
  renameSync(original, moved);
  expect(await tokenOf(moved)).toBe(token);
  cpSync(moved, copy, { recursive: true });
  const ofCopy = await tokenOf(copy);

  const revoke = "mutation ($id: UUID!) { revokeNode(input: { id: $id }) { success } }";
  await (await world.stack.admin()).gql(revoke, { id: token.split("_")[1] });
  expect(new Set([world.agent.token, token, ofCopy, await tokenOf(moved)]).size).toBe(4);
});
