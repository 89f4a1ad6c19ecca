import manifest from "../package.json" with { type: "json" };
import { AGENT_PATHS, type Hello, SUPERSEDED, Welcome } from "../src/contracts/agent.ts";
import { log, messageOf } from "./log.ts";
import { Pulled, readMessage } from "./messages.ts";
import { metrics } from "./metrics.ts";
import { Platform, PlatformError } from "./platform.ts";
import { type Settings, SetupError } from "./settings.ts";
import { type Link, serveStatus } from "./status-server.ts";
import { HeldNode } from "./term.ts";
import { backoff, pause } from "./waiting.ts";
import type { Workers } from "./worker.ts";

const POLL_MS = 20_000;
const STANDBY_MS = 2000;

export interface AgentOptions {
  settings: Settings;
  workers: Workers;
  signal: AbortSignal;
}

/** Works for the node until `signal` aborts. Containers outlive it. Throws a `SetupError` if it cannot begin. */
export async function runAgent({ settings, workers, signal }: AgentOptions): Promise<void> {
  const platform = new Platform(settings);
  let link = "connecting" as Link;
  let node: Welcome | undefined;
  let held: HeldNode | undefined;
  const status = await serveStatus(settings, workers, () => link);

  function note(next: Link, message: string, facts?: object) {
    if (link !== next) log(next === "connected" ? "info" : next === "refused" ? "error" : "warn", message, facts);
    link = next;
  }

  platform.onSuperseded = () => {
    note("standby", "Another agent holds this node's token. Standing by");
    void held?.end();
  };

  async function hold({ nodeId, nodeName }: Welcome): Promise<HeldNode> {
    if (!held || held.hasEnded) {
      await held?.end();
      held = new HeldNode({ settings, nodeId, platform }, workers);
    } else if (link !== "connected") held.refresh();
    note("connected", "Connected", { nodeId, nodeName });
    return held;
  }

  async function poll(welcome: Welcome) {
    // The first pull after a break only asks whether the node is still, or again, this agent's.
    const json = { batch_size: 100, wait_ms: link === "connected" ? POLL_MS : 0 };
    const { messages } = (await platform.json(`${AGENT_PATHS.mailbox}/pull`, Pulled, { json, signal })).result;
    const holder = await hold(welcome);
    for (const { id, body } of messages) handle(holder, id, body);
    // A hint may be acknowledged before it is acted on, since the next agent fetches the state when it starts.
    const acks = messages.map(({ lease_id }) => ({ lease_id }));
    if (acks.length > 0) await platform.request(`${AGENT_PATHS.mailbox}/ack`, { json: { acks, retries: [] }, signal });
  }

  try {
    for (let failures = 0; !signal.aborted; ) {
      try {
        if (!node) {
          node = await platform.json(AGENT_PATHS.hello, Welcome, { json: hello(settings, workers), signal });
          await hold(node);
        }
        await poll(node);
        failures = 0;
      } catch (error) {
        if (signal.aborted) break;
        const code = error instanceof PlatformError ? error.status : undefined;
        if (code === 401) {
          const refusal =
            "The platform refuses VERANDA_NODE_TOKEN. It is wrong or revoked: create a node for a new one.";
          if (!node) throw new SetupError(refusal);
          note("refused", refusal);
        } else if (code !== SUPERSEDED) note("unreachable", "The platform is unreachable", { error: messageOf(error) });
        await pause(code === SUPERSEDED ? STANDBY_MS : backoff(failures++, code === 401 ? 600_000 : 10_000), signal);
      }
    }
  } finally {
    await held?.end();
    status.close().closeAllConnections();
    platform.close();
  }
}

function hello(settings: Settings, { runner, memoryMb }: Workers): Hello {
  const { appMemoryMb, runMemoryMb, maxRuns } = settings;
  const { version } = manifest;
  return { version, runner, memoryMb: settings.memoryMb ?? memoryMb, appMemoryMb, runMemoryMb, maxRuns };
}

function handle(node: HeldNode, messageId: string | undefined, body: unknown): void {
  const message = readMessage(body);
  metrics.messages.inc({ result: message.kind });
  if (message.kind === "question") return void node.answer(message);
  if (message.kind === "poison") log("warn", "Dropped a message that cannot be read", { messageId });
  else log("info", "Message received", { type: message.type, app_name: message.appName, requestId: message.requestId });
  // Even an unreadable message may stand for a change.
  node.refresh();
}
