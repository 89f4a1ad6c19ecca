import { expect, onTestFinished } from "vitest";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { onlineNode } from "../nodes/stand-in.ts";
import { eventually } from "../support/index.ts";
import { readRun, run } from "./support.ts";

/** For tests that take turns on a stack of their own. Each leaves no node and no unfinished run to the next. */
export async function onNodes(stack) {
  const [workspace, admin] = await Promise.all([stack.createWorkspace(), stack.admin()]);
  const change = (name: string, id: string) =>
    admin.gql(`mutation ($id: UUID!) { ${name}(input: { id: $id }) { success } }`, { id });
  const read = (id: string, selection = "status messages { priority message }") =>
    readRun(workspace.viewer, id, selection);

  async function addNode(facts = {}) {
    const agent = await onlineNode(stack, facts);
    const node = {
      ...agent,
      drain: () => change("drainNode", agent.id),
      revoke: () => change("revokeNode", agent.id),
      /** Waits until these are its runs, in this order. */
      holds: (...ids: string[]) =>
        eventually(async () => expect((await agent.desired()).runs.map(({ id }) => id)).toEqual(ids), 15_000),
      claim: (id: string) => agent.call("POST", AGENT_PATHS.claimRun(id)),
      end: (id: string, end = {}) =>
        agent.call("POST", AGENT_PATHS.endRun(id), { exitCode: 0, cause: "exited", ...end }),
      async start(pipeline, input = {}, by = workspace.viewer) {
        const { id } = (await run(by, pipeline.id, input)).run;
        return { id, ...(await eventually(() => node.claim(id), 15_000)) };
      },
    };
    onTestFinished(async () => {
      await stack.sql("delete from pipeline_runs");
      await node.revoke();
    });
    return node;
  }

  return {
    workspace,
    addNode,
    read,
    queue: async (pipeline) => (await run(workspace.viewer, pipeline.id)).run.id,
    endsAs: (id: string, status: string, message: RegExp) =>
      eventually(async () => {
        const messages = [
          { priority: status === "failed" ? "ERROR" : "WARNING", message: expect.stringMatching(message) },
        ];
        expect(await read(id)).toEqual({ status, messages });
      }, 15_000),
  };
}
