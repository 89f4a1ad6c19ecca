import type { Api } from "../api.ts";
import { CliError } from "../errors.ts";
import { given } from "../outcome.ts";
import type { Output } from "../output.ts";
import { poll } from "../poll.ts";
import { newOutput } from "./new-output.ts";

const RUN = /* GraphQL */ `query Run($id: UUID!) {
  pipelineRun(id: $id) {
    id status progress duration waitingReason logs
    messages { priority message timestamp }
    outputs { __typename ... on BucketObject { key } ... on GenericOutput { uri } }
  }
}`;
const UNFINISHED = ["queued", "running", "terminating"];
const KEPT_LENGTH = 1_000_000;

/** Each call prints what a run has said since the call before. It asks, since no event tells of printed output. */
export function watchRun(api: Api, out: Output, id: string) {
  let printed = "";
  let messageCount = 0;
  let lastReason: string | null = null;
  return async () => {
    const run = given((await api.request(RUN, { id })).pipelineRun);
    if (run.waitingReason && run.waitingReason !== lastReason) out.note(`Waiting: ${run.waitingReason}`);
    lastReason = run.waitingReason;
    const fresh = run.logs ? newOutput(printed, run.logs) : "";
    if (fresh) out.log(fresh);
    printed = (printed + fresh).slice(-KEPT_LENGTH);
    const isOver = !UNFINISHED.includes(run.status);
    // A message or a bar would break into a line that is still being written.
    const isMidLine = printed !== "" && !printed.endsWith("\n");
    if (isMidLine && isOver) out.log("\n");
    if (isMidLine && !isOver) return { ...run, isOver };
    for (const { priority, message } of run.messages.slice(messageCount)) out.log(`${priority.padEnd(8)} ${message}\n`);
    messageCount = run.messages.length;
    if (!isOver) out.progress(run.status, run.progress / 100);
    return { ...run, isOver };
  };
}

/** Prints a run until it ends, and fails unless it succeeded. */
export async function follow(api: Api, out: Output, id: string) {
  const look = watchRun(api, out, id);
  const { isOver: _, logs: __, ...run } = await poll(() => look().then((state) => (state.isOver ? state : undefined)));
  for (const output of run.outputs) out.say(`Output: ${"key" in output ? output.key : output.uri}`);
  if (run.status !== "success") {
    const ending = run.status === "failed" ? "failed" : `was ${run.status}`;
    throw new CliError(`The run ${id} ${ending}.`, { kind: "unsuccessful", facts: run });
  }
  out.say(`The run succeeded in ${run.duration} s.`);
  return run;
}
