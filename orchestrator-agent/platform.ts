import { randomUUID } from "node:crypto";
import { lookup } from "node:dns";
import http from "node:http";
import https from "node:https";
import { urlToHttpOptions } from "node:url";
import * as v from "valibot";
import { INSTANCE_HEADER, SUPERSEDED } from "../src/contracts/agent.ts";
import { parseJson, readAll, send } from "./http.ts";
import { messageOf } from "./log.ts";
import type { Settings } from "./settings.ts";
import { backoff, pause } from "./waiting.ts";

const SILENCE_MS = 45_000;

export class PlatformError extends Error {
  /** Undefined if no answer came. */
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }

  /** The request itself is at fault, so sending it again cannot help. */
  get isFinal(): boolean {
    return [400, 404, 410, 413, 422].includes(this.status ?? 0);
  }
}

export interface PlatformRequest {
  method?: "GET" | "POST" | "PUT";
  json?: unknown;
  /** Sent as text. */
  body?: string | Uint8Array;
  signal?: AbortSignal;
}

const Refusal = v.union([
  v.pipe(
    v.object({ errors: v.tuple([v.object({ message: v.string() })]) }),
    v.transform(({ errors }) => errors[0]),
  ),
  v.object({ message: v.string() }),
]);

function connections({ protocol, hostname }: URL, env: Settings["env"]): http.Agent {
  const Agent = protocol === "https:" ? https.Agent : http.Agent;
  // RFC 6761 reserves *.localhost for loopback, but Node would ask the resolver.
  return /^((.+\.)?localhost|127\.0\.0\.1)$/.test(hostname)
    ? new Agent({ keepAlive: true, lookup: (_host, options, done) => lookup("127.0.0.1", options, done) })
    : new Agent({ keepAlive: true, proxyEnv: env });
}

/** The API, as one run of the agent's program sees it. Paths are those of `AGENT_PATHS`. */
export class Platform {
  /** Called when any request learns that another agent holds the node. */
  onSuperseded = () => {};
  readonly #url: URL;
  readonly #agent: http.Agent;
  readonly #headers: Record<string, string>;

  constructor({ url, token, env }: Pick<Settings, "url" | "token" | "env">) {
    this.#url = new URL(url);
    this.#agent = connections(this.#url, env);
    this.#headers = {
      authorization: `Bearer ${token}`,
      [INSTANCE_HEADER]: randomUUID(),
      "user-agent": "veranda-agent",
    };
  }

  /** One attempt, a POST unless told otherwise. Anything but a 2xx is a `PlatformError`. */
  async request(path: string, { method = "POST", json, body, signal }: PlatformRequest = {}): Promise<Buffer> {
    const type = json === undefined ? "text/plain; charset=utf-8" : "application/json";
    const headers = { ...this.#headers, "content-type": type };
    const options = { ...urlToHttpOptions(this.#url), path, method, headers, agent: this.#agent, signal };
    const { status, bytes } = await send({ ...options, timeout: SILENCE_MS }, body ?? JSON.stringify(json))
      .then(async (response) => ({ status: response.statusCode ?? 0, bytes: await readAll(response) }))
      .catch((error) => {
        signal?.throwIfAborted();
        throw new PlatformError(`Cannot reach ${this.#url.origin}: ${messageOf(error)}.`);
      });
    if (status >= 200 && status < 300) return bytes;
    if (status === SUPERSEDED) this.onSuperseded();
    const refusal = v.safeParse(Refusal, parseJson(bytes.toString()));
    const reason = refusal.success ? refusal.output.message : bytes.toString().slice(0, 200);
    throw new PlatformError(`${this.#url.origin} answered ${status}: ${reason}`, status);
  }

  /** One attempt, with the answer checked against `schema`. */
  async json<T>(path: string, schema: v.GenericSchema<unknown, T>, request?: PlatformRequest): Promise<T> {
    const result = v.safeParse(schema, parseJson((await this.request(path, request)).toString()));
    if (result.success) return result.output;
    // The issue's own message would quote the value, which may be a secret.
    const place = v.getDotPath(result.issues[0]) ?? "its start";
    throw new PlatformError(`The answer to ${path} is unreadable at ${place}. Is VERANDA_URL the console's address?`);
  }

  /** Tries through any outage, until the platform accepts it or refuses it for good, or `signal` aborts. */
  async deliver(path: string, request: PlatformRequest & { signal: AbortSignal }): Promise<Buffer> {
    for (let failures = 0; ; failures++) {
      request.signal.throwIfAborted();
      try {
        return await this.request(path, request);
      } catch (error) {
        if (!(error instanceof PlatformError) || error.isFinal) throw error;
      }
      await pause(backoff(failures), request.signal);
    }
  }

  close(): void {
    this.#agent.destroy();
  }
}
