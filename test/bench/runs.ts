import { setTimeout as sleep } from "node:timers/promises";
import { onDocker } from "../runs/images.ts";
import { startWorld } from "../runs/support.ts";
import { containersWith, docker, nodeImage } from "../support/docker.ts";
import { eventually } from "../support/index.ts";
import { median } from "./wrk.ts";

const ROUNDS = 15;
const WARM_UP = 5;
const CODE = "console.log('done')";
/** What the agent gives a run. */
const LIMITS =
  "--init --user 65534:65534 --memory 1g --memory-swap 1g --cpu-shares 1024 --pids-limit 512 --cap-drop ALL " +
  "--security-opt no-new-privileges";

/** Starts from an idle engine, so that neither side pays for the other's cleaning up. */
async function timed(work: () => Promise<unknown>) {
  await eventually(async () => (await containersWith("veranda.kind=run")).length === 0, 30_000);
  await sleep(300);
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function runs() {
  await using cleanUp = new AsyncDisposableStack();
  const image = await nodeImage({ name: "bench-node:24" });
  const { stack, workspace, start, stop } = await startWorld(onDocker(image));
  cleanUp.defer(stop);
  const first = await start({ "pipeline.mjs": CODE });
  await first.ended();

  /** From the mutation until Postgres has the run as a success, log included. */
  async function throughVeranda() {
    const mutation = "mutation ($id: UUID!) { runPipeline(input: { id: $id, config: {} }) { run { id } } }";
    const { id } = (await workspace.editor.gql(mutation, { id: first.pipelineId })).runPipeline.run;
    for (let polls = 0; polls < 6000; polls++) {
      const [{ status }] = await stack.sql("select status from pipeline_runs where id = $1", [id]);
      if (status === "success") return;
      await sleep(10);
    }
    throw new Error(`The run ${id} did not succeed.`);
  }
  const flags = ["--rm", "--network", "appserver-network-runs", ...LIMITS.split(" ")];
  const byHand = () => docker("run", ...flags, image, "node", "--input-type=module", "-e", CODE);

  const times = [];
  for (let round = 0; round < WARM_UP + ROUNDS; round++) times.push([await timed(throughVeranda), await timed(byHand)]);
  const [ours, theirs] = [0, 1].map((side) => median(times.slice(WARM_UP).map((pair) => pair[side])));
  return [
    {
      work: "`runPipeline` to `success` ÷ `docker run --rm`",
      value: ours / theirs,
      detail: `${Math.round(ours)} / ${Math.round(theirs)} ms`,
      atMost: 1.5,
    },
  ];
}
