import { afterAll, expect, onTestFinished, test } from "vitest";
import { startOwnStack } from "../support/index.ts";
import { onNodes } from "./on-nodes.ts";
import { addPipeline, stop } from "./support.ts";

const stack = await startOwnStack({ VERANDA_NODE_LOST_SECONDS: 3 });
afterAll(() => stack.stop());

test("a lost node's started runs end with that reason, and only its queued run moves", async () => {
  const { workspace, addNode, queue, endsAs } = await onNodes(stack);
  const pipeline = await addPipeline(workspace);
  const lost = await addNode();
  const fallSilent = lost.listen();
  const [running, stopping] = [await lost.start(pipeline), await lost.start(pipeline)];
  await stop(workspace.editor, stopping.id);
  const queued = await queue(pipeline);
  await lost.holds(running.id, stopping.id, queued);
  const spare = await addNode();
  onTestFinished(spare.listen());
  fallSilent();

  await endsAs(running.id, "failed", new RegExp(`"${lost.name}" was lost`));
  await endsAs(stopping.id, "stopped", /was lost/);
  await spare.holds(queued);
  await lost.hello();
  expect((await lost.desired()).runs).toEqual([]);
  await lost.end(running.id);
  await endsAs(running.id, "failed", /was lost/);
});
