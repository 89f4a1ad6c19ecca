import { resolve } from "node:path";
import { connectToWorkspace, type InWorkspace } from "../account/connect.ts";
import { parseAssignments } from "../assignments.ts";
import { CliError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { readJson } from "../json-file.ts";
import { given, succeeded } from "../outcome.ts";
import { pickById } from "../pick.ts";
import { localTime, shortId } from "../terminal.ts";
import { follow, watchRun } from "./follow.ts";
import { requirePipeline } from "./pipelines.ts";

const START = /* GraphQL */ `mutation StartRun($input: RunPipelineInput) {
  runPipeline(input: $input) { success errors message run { id status config } }
}`;
const STOP = /* GraphQL */ `mutation StopRun($runId: UUID!) {
  stopPipeline(input: { runId: $runId }) { success errors message }
}`;
const RUNS = /* GraphQL */ `query Runs($id: UUID!, $perPage: Int) {
  pipeline(id: $id) { runs(perPage: $perPage) { items { id status executionDate duration triggerMode user { displayName } } } }
}`;
const SEARCHED_RUNS = 5000;

async function runsOf(place: InWorkspace, pipeline: string, perPage: number) {
  const { id } = await requirePipeline(place, pipeline);
  return given((await place.api.request(RUNS, { id, perPage })).pipeline).runs.items;
}

/** The run whose id begins with `start`, or else the latest. */
async function findRun(place: InWorkspace, pipeline: string, start?: string): Promise<string> {
  const runs = await runsOf(place, pipeline, start === undefined ? 1 : SEARCHED_RUNS);
  if (start !== undefined) return pickById(runs, start, "run", '"veranda pipelines runs" lists them.').id;
  if (runs[0]) return runs[0].id;
  throw new CliError(`"${pipeline}" has not run yet. "veranda pipelines run" starts it.`, { code: "NOT_FOUND" });
}

export async function start(run: Invocation<{ config?: string; follow?: true }>, pipeline: string, words: string[]) {
  const { shell, out, flags } = run;
  // The server turns text into each parameter's type, and one value into a list of one.
  const typed = [...parseAssignments(words)].map(([key, values]) => [key, values.length > 1 ? values : values[0]]);
  const config = {
    ...(flags.config && (await readJson(resolve(shell.cwd, flags.config)))),
    ...Object.fromEntries(typed),
  };
  const place = await connectToWorkspace(run);
  const { id, code } = await requirePipeline(place, pipeline);
  const started = given(succeeded((await place.api.request(START, { input: { id, config } })).runPipeline).run);
  out.say(`Queued the run ${started.id} of ${code}.`);
  if (flags.follow) return follow(place.api, out, started.id);
  out.say(`To watch it: veranda pipelines logs ${code} ${shortId(started.id)} --follow`);
  return started;
}

export async function runs(run: Invocation<{ limit: number }>, pipeline: string) {
  const runs = await runsOf(await connectToWorkspace(run), pipeline, run.flags.limit);
  run.out.table(
    ["ID", "STATUS", "QUEUED", "SECONDS", "BY"],
    runs.map((each) => [
      shortId(each.id),
      each.status,
      localTime(each.executionDate),
      each.duration,
      each.user?.displayName ?? "schedule",
    ]),
    `"${pipeline}" has not run yet.`,
  );
  return { runs };
}

export async function logs(run: Invocation<{ follow?: true }>, pipeline: string, start?: string) {
  const place = await connectToWorkspace(run);
  const id = await findRun(place, pipeline, start);
  if (run.flags.follow) return follow(place.api, run.out, id);
  const { isOver: _, ...state } = await watchRun(place.api, run.out, id)();
  run.out.note(`Run ${shortId(id)}: ${state.status}`);
  return state;
}

export async function stop(run: Invocation, pipeline: string, start?: string) {
  const place = await connectToWorkspace(run);
  const runId = await findRun(place, pipeline, start);
  succeeded((await place.api.request(STOP, { runId })).stopPipeline);
  run.out.say(`Asked the run ${shortId(runId)} to stop.`);
  return { id: runId };
}
