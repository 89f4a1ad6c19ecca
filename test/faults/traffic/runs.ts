import { addPipeline, readRun, run, stop } from "../../pipelines/support.ts";
import { script } from "../../runs/support.ts";
import { eventually } from "../../support/index.ts";
import type { Traffic } from "../tenant.ts";

/** It would overwrite its file if it ran twice, which the events would show. */
const PIPELINE = script(`
  const { label } = JSON.parse(process.env.HEXA_CONFIG);
  const input = { workspaceSlug: process.env.HEXA_WORKSPACE, filePath: "runs/" + label, content: label, overwrite: true };
  const { success } = await gql("mutation ($input: WriteFileContentInput!) { writeFileContent(input: $input) { success } }", { input });
  if (!success) process.exit(1);
  console.log("wrote " + label);
`);

/** Runs a pipeline on the real agent, and stops some runs. A fault may fail a run, but never repeat or strand it. */
export const start: Traffic = async ({ stack, tenant, dice, ledger, report }) => {
  const files = Object.entries(PIPELINE).map(([path, content]) => ({ path, content }));
  const pipeline = await addPipeline(
    tenant,
    { files, parameters: [{ code: "label", type: "str" }] },
    { name: tenant.secret },
  );
  const runs = () =>
    stack.sql("select *, config ->> 'label' as label from pipeline_runs where pipeline_id = $1", [pipeline.id]);
  const unfinished = async () => (await runs()).filter((run) => !run.finished_at);
  let count = 0;

  async function launch() {
    const label = `${tenant.secret}-${++count}`;
    return (await ledger.attempt(label, "created", () => run(tenant.editor, pipeline.id, { config: { label } })))?.run;
  }
  const allEnded = () =>
    eventually(async () => {
      const stuck = (await unfinished()).map(({ label, status, node_id }) => `${label} is ${status} on ${node_id}`);
      if (stuck.length > 0) throw new Error(`Runs are stuck: ${stuck}`);
    }, 90_000);

  return {
    pauseMs: 1500,
    async step() {
      // Or the backlog of a long outage would take longer to run than the round.
      if ((await unfinished()).length >= 3) return false;
      const started = await launch();
      if (started && dice.below(5) === 0) await stop(tenant.editor, started.id);
      return Boolean(started);
    },
    async settle() {
      await allEnded();
      const { id } = await launch();
      await allEnded();
      const { status, messages } = await readRun(tenant.editor, id, "status messages { message }");
      if (status !== "success") report(`A run after the last fault ended as ${status}: ${JSON.stringify(messages)}`);
    },
    history: () =>
      tenant.history(
        "(select config ->> 'label' from pipeline_runs where id = (data ->> 'runId')::uuid), 'created'",
        "where type = 'PIPELINE_RUN_CREATED'",
      ),
    async verify(endings) {
      const writes = await tenant.history("data ->> 'key', type", "where type like 'FILE%'");
      const updates = await tenant.history(
        "data ->> 'runId', data ->> 'status'",
        "where type = 'PIPELINE_RUN_UPDATED'",
      );
      for (const { id, label, status } of await runs()) {
        const written = writes.filter(({ subject }) => subject === `runs/${label}`).length;
        const { logs, hasErrorMessages } = await readRun(tenant.editor, id, "logs hasErrorMessages");
        if (!endings.get(label)) report(`${label} has no event`);
        if (updates.findLast(({ subject }) => subject === id)?.mark !== status)
          report(`No event says ${label} is ${status}`);
        if (written > 1) report(`${label} ran ${written} times`);
        if (status === "success" && (written === 0 || logs !== `wrote ${label}\n`))
          report(`${label} lacks its file or log`);
        if (status === "failed" && !hasErrorMessages) report(`${label} failed, and does not say why`);
      }
    },
  };
};
