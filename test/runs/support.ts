import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { startLocalAgent } from "../../src/cli/local/agent.ts";
import { eventually, startOwnStack } from "../support/index.ts";

export const WAIT_MS = 90_000;
const FIELDS = "id status progress messages { priority message }";

/** What every test pipeline in JavaScript begins with. `hold` says "holding", and waits for SIGUSR2. */
const PRELUDE = `
async function gql(query, variables) {
  const response = await fetch(process.env.HEXA_SERVER_URL + "/graphql/", {
    method: "POST",
    headers: { "content-type": "application/json", authorization: "Bearer " + process.env.HEXA_TOKEN },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = await response.json();
  if (errors) throw new Error(JSON.stringify(errors));
  return Object.values(data)[0];
}
const say = (message) =>
  gql("mutation ($message: String!) { logPipelineMessage(input: { message: $message, priority: INFO }) { success } }", { message });
async function hold(facts = {}) {
  const timer = setInterval(() => {}, 1000);
  const released = new Promise((resolve) => process.on("SIGUSR2", resolve));
  await say("holding " + JSON.stringify({ pid: process.pid, cwd: process.cwd(), ...facts }));
  await released;
  clearInterval(timer);
}
`;

export const script = (code: string) => ({ "pipeline.mjs": PRELUDE + code });

/** Creates a pipeline of these files in a workspace, and runs it. */
export async function startRun({ slug, editor }, files, { config = {}, ...version } = {}) {
  const { createPipeline } = await editor.gql(
    "mutation ($input: CreatePipelineInput!) { createPipeline(input: $input) { message pipeline { id } } }",
    {
      input: {
        workspaceSlug: slug,
        name: `Pipeline ${crypto.randomUUID()}`,
        version: { files: Object.entries(files).map(([path, content]) => ({ path, content })), ...version },
      },
    },
  );
  if (!createPipeline.pipeline) throw new Error(createPipeline.message);
  return runPipeline(editor, createPipeline.pipeline.id, config);
}

async function runPipeline(client, pipelineId: string, config = {}) {
  const { runPipeline } = await client.gql(
    "mutation ($input: RunPipelineInput!) { runPipeline(input: $input) { message run { id } } }",
    { input: { id: pipelineId, config } },
  );
  if (!runPipeline.run) throw new Error(runPipeline.message);
  return { ...followRun(client, runPipeline.run.id), pipelineId };
}

export function followRun(client, id: string) {
  const read = async (more = "") =>
    (await client.gql(`query ($id: UUID!) { pipelineRun(id: $id) { ${FIELDS} ${more} } }`, { id })).pipelineRun;
  const isOver = ({ status }) => !["queued", "running", "terminating"].includes(status);
  const holding = ({ messages }) => messages.find(({ message }) => message.startsWith("holding "))?.message;
  async function until(check) {
    let last: unknown;
    await eventually(async () => {
      last = await read();
      return Boolean(check(last) || isOver(last));
    }, WAIT_MS).catch((cause) => Promise.reject(new Error(`The run is stuck: ${JSON.stringify(last)}`, { cause })));
  }
  return {
    id,
    read,
    stop: () => client.gql("mutation ($id: UUID!) { stopPipeline(input: { runId: $id }) { success } }", { id }),
    /** The run as it ended, with its messages also joined as `said`. */
    async ended(more = "") {
      await until(isOver);
      const run = await read(`logs ${more}`);
      return { ...run, said: run.messages.map(({ message }) => message).join("\n") };
    },
    /** The facts that the pipeline gave to `hold`. */
    async held() {
      await until(holding);
      const message = holding(await read());
      if (!message) throw new Error(`The run ended early: ${JSON.stringify(await read("logs"))}`);
      return { id, ...JSON.parse(message.slice("holding ".length)) };
    },
  };
}

/** Starts the local stack's agent for a test's stack. */
export async function startAgentOf(stack, env = {}) {
  const dataDir = mkdtempSync(join(tmpdir(), "veranda-test-"));
  const warnings: string[] = [];
  const agent = await startLocalAgent({
    stack,
    dataDir,
    env: { PATH: `${process.env.PATH}:${dirname(process.execPath)}`, ...env },
    warn: (message) => warnings.push(message),
  });
  const { token } = JSON.parse(readFileSync(join(dataDir, "node.json"), "utf8"));
  return {
    warnings,
    token,
    nodeId: token.split("_")[1],
    log: () => readFileSync(join(dataDir, "agent.log"), "utf8"),
    signal: (name: NodeJS.Signals) => process.kill(agent.pid(), name),
    async stop() {
      await agent[Symbol.asyncDispose]();
      if (process.env.VERANDA_TEST_LOGS) console.error(this.log());
      rmSync(dataDir, { recursive: true, force: true });
    },
  };
}

/** A stack of its own, with its agent and one workspace. */
export async function startWorld(env = {}, settings = {}) {
  const stack = await startOwnStack(settings);
  try {
    const [agent, workspace] = await Promise.all([startAgentOf(stack, env), stack.createWorkspace()]);
    const start = (files, version?: object) => startRun(workspace, files, version);
    return { stack, agent, workspace, start, stop: () => agent.stop().finally(stack.stop) };
  } catch (error) {
    await stack.stop();
    throw error;
  }
}
