import { readFileSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import type { RequestOptions } from "node:https";
import { join } from "node:path";
import { urlToHttpOptions } from "node:url";
import pLimit from "p-limit";
import { parseJson, readAll, send } from "../http.ts";
import { messageOf } from "../log.ts";
import { type Settings, SetupError } from "../settings.ts";

/** The minor versions of API 1 that the agent speaks: from Docker 20.10 to 29.7. */
const OLDEST = 41;
const NEWEST = 55;
const SILENCE_MS = 120_000;

/** The engine refused, and its message says why. */
export class DockerError extends Error {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

/** The engine did not answer, or broke off. That is no fault of the work, so try again later. */
export class EngineDown extends Error {}

export interface EngineRequest {
  query?: Record<string, string | number | boolean | undefined>;
  headers?: Record<string, string>;
  json?: unknown;
  body?: Uint8Array;
  signal?: AbortSignal;
  /** The longest silence. 0 is for ever. */
  timeout?: number;
}

function address({ dockerHost, dockerCertPath }: Pick<Settings, "dockerHost" | "dockerCertPath">): RequestOptions {
  if (dockerHost.startsWith("unix://")) return { socketPath: dockerHost.slice("unix://".length) };
  const { hostname, port } = urlToHttpOptions(new URL(dockerHost));
  if (!dockerCertPath) return { hostname, port: port ?? 2375 };
  try {
    const [ca, cert, key] = ["ca", "cert", "key"].map((name) => readFileSync(join(dockerCertPath, `${name}.pem`)));
    return { protocol: "https:", hostname, port: port ?? 2376, ca, cert, key };
  } catch (error) {
    throw new SetupError(`DOCKER_CERT_PATH must hold ca.pem, cert.pem and key.pem: ${messageOf(error)}`);
  }
}

/** HTTP to one engine, in the newest version of the API that both sides know. */
export class Engine {
  /** Before API 1.44, two requests for one name make two networks, and then neither can be used by name. */
  readonly inTurn = pLimit(1);
  readonly #host: string;
  readonly #address: RequestOptions;
  #prefix: string | undefined;

  constructor(settings: Pick<Settings, "dockerHost" | "dockerCertPath">) {
    this.#host = settings.dockerHost;
    this.#address = address(settings);
  }

  /** Settles the version, and gives the prefix of its paths. */
  async ping(signal?: AbortSignal): Promise<string> {
    const response = await this.#send("GET", "/_ping", { signal, timeout: 10_000 });
    response.resume();
    const version = String(response.headers["api-version"] ?? "unknown");
    const [major = 0, minor = 0] = version.split(".").map(Number);
    if (!(major > 1 || minor >= OLDEST)) {
      throw new EngineDown(
        `Docker at ${this.#host} has API version ${version}. The agent needs Docker 20.10 or later.`,
      );
    }
    this.#prefix = `/v1.${major > 1 ? NEWEST : Math.min(minor, NEWEST)}`;
    return this.#prefix;
  }

  /** Resolves once the engine has accepted the request, with the body still to come. */
  async stream(method: string, path: string, request: EngineRequest = {}): Promise<AsyncIterable<Buffer>> {
    const prefix = this.#prefix ?? (await this.ping(request.signal));
    const response = await this.#send(method, prefix + path, request);
    const chunks = this.#read(response, request.signal);
    const status = response.statusCode ?? 0;
    if (status < 300 || status === 304) return chunks;
    const text = (await readAll(chunks)).toString();
    const message = (parseJson(text) as { message?: string } | undefined)?.message ?? text.trim();
    // The engine was replaced by another release between two requests.
    if (status === 400 && /client version .* is too (old|new)/.test(message)) throw this.#down(message);
    throw new DockerError(message, status);
  }

  async json<T>(method: string, path: string, request?: EngineRequest): Promise<T> {
    return parseJson((await readAll(await this.stream(method, path, request))).toString()) as T;
  }

  async #send(method: string, path: string, request: EngineRequest): Promise<IncomingMessage> {
    const { query = {}, json, body, signal, timeout = SILENCE_MS } = request;
    signal?.throwIfAborted();
    const pairs = new URLSearchParams();
    for (const [name, value] of Object.entries(query)) if (value !== undefined) pairs.set(name, `${value}`);
    const search = pairs.size > 0 ? `?${pairs}` : "";
    const headers = { ...(json !== undefined && { "content-type": "application/json" }), ...request.headers };
    // A connection of its own for each request, so that none is found dead after the engine restarts.
    const options = { ...this.#address, method, path: path + search, headers, signal, timeout, agent: false };
    return send(options, body ?? JSON.stringify(json)).catch((error) => {
      signal?.throwIfAborted();
      throw this.#down(error);
    });
  }

  async *#read(response: IncomingMessage, signal: AbortSignal | undefined): AsyncIterable<Buffer> {
    try {
      yield* response;
    } catch (error) {
      signal?.throwIfAborted();
      throw this.#down(error);
    }
  }

  #down(cause: unknown): EngineDown {
    this.#prefix = undefined;
    return new EngineDown(`Cannot reach Docker at ${this.#host}: ${messageOf(cause)}.`);
  }
}
