import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { INGRESS_HEADER, INGRESS_REFUSALS, type IngressRefusal } from "../../src/contracts/ingress.ts";
import { LIMITS } from "../../src/contracts/limits.ts";
import { log, messageOf } from "../log.ts";
import { metrics } from "../metrics.ts";
import type { Settings } from "../settings.ts";
import { tuneForSpeed } from "../v8-tuning.ts";
import { backoff, pause } from "../waiting.ts";
import { Gate } from "./gate.ts";
import type { Lane } from "./lane.ts";
import { relay } from "./relay.ts";

/** Longer than a tunnel keeps an idle connection, so that the other side always closes first. */
const KEEP_ALIVE_MS = 120_000;
const SHUTDOWN_MS = 3000;
/** After this many signed requests, speed is worth more than an idle agent's small size. */
const BUSY_AFTER = 500;

export interface IngressOptions {
  settings: Pick<Settings, "ingressHost" | "ingressPort">;
  signal: AbortSignal;
  laneOf(app: string): Lane | undefined;
  onListening?(port: number): void;
}

function refuse(response: ServerResponse, code: IngressRefusal): void {
  const status = INGRESS_REFUSALS[code];
  const message =
    status === 401
      ? "This ingress takes only requests that Veranda has just signed. Call /api/apps/ on the console's host."
      : "The app cannot be reached on this node just now.";
  const headers = { [INGRESS_HEADER]: code, "content-type": "application/json", "cache-control": "no-store" };
  // A stranger's body is not read.
  response.writeHead(status, status === 401 ? { ...headers, connection: "close" } : headers);
  response.end(JSON.stringify({ errors: [{ message, extensions: { code } }] }));
}

/** The node's door for the API proxy. It is open until `signal` aborts. */
export class Ingress {
  readonly gate = new Gate();
  readonly finished: Promise<void>;
  readonly #options: IngressOptions;
  #admitted = 0;

  constructor(options: IngressOptions) {
    this.#options = options;
    this.finished = this.#serve();
  }

  async #serve(): Promise<void> {
    const { signal } = this.#options;
    const limits = {
      keepAliveTimeout: KEEP_ALIVE_MS,
      requestTimeout: 0,
      headersTimeout: 60_000,
      maxHeaderSize: 65_536,
    };
    const server = createServer(limits, async (request, response) => {
      const refusal = await this.#answer(request, response).catch(() => "APP_UNREACHABLE" as const);
      metrics.ingressRequests.inc({ result: refusal ?? "ok" });
      if (refusal && !response.headersSent) refuse(response, refusal);
    });
    await this.#listen(server);
    if (!signal.aborted) await once(signal, "abort");
    const sweep = setInterval(() => server.closeIdleConnections(), 50);
    const cutOff = setTimeout(() => server.closeAllConnections(), SHUTDOWN_MS);
    await new Promise((resolve) => server.close(resolve));
    clearInterval(sweep);
    clearTimeout(cutOff);
  }

  /** The agent that held the node before may not have given up the port yet. Apps and runs go on meanwhile. */
  async #listen(server: Server): Promise<void> {
    const { settings, signal, onListening } = this.#options;
    for (let failures = 0; !signal.aborted; failures++) {
      try {
        await once(server.listen(settings.ingressPort, settings.ingressHost), "listening");
        const { port } = server.address() as AddressInfo;
        log("info", "Serving the ingress", { ingressPort: port });
        return onListening?.(port);
      } catch (error) {
        const problem = "Cannot serve the ingress, and will keep trying. Check VERANDA_INGRESS_PORT and _HOST";
        if (failures === 0) log("warn", problem, { error: messageOf(error) });
        await pause(backoff(failures, 2000), signal);
      }
    }
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<IngressRefusal | undefined> {
    const { laneOf, signal } = this.#options;
    const verdict = this.gate.check(request);
    if (typeof verdict === "string") return verdict;
    if (++this.#admitted === BUSY_AFTER) tuneForSpeed();
    const givesUpAt = performance.now() + LIMITS.ingressHoldSeconds * 1000;
    // An app has no container while it restarts, or while one hands a volume to the next.
    while (!request.socket.destroyed && performance.now() < givesUpAt) {
      const lane = laneOf(verdict.app);
      if (!lane) return "APP_NOT_HERE";
      const backend = lane.enter();
      if (typeof backend === "string") return backend;
      const outcome = backend ? await relay(request, response, verdict, backend) : "unsent";
      if (outcome !== "unsent") return outcome === "failed" ? "APP_UNREACHABLE" : undefined;
      if (!(await lane.hold(signal))) break;
    }
    return "APP_NOT_RUNNING";
  }
}
