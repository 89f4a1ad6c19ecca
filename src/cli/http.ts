import { setTimeout as sleep } from "node:timers/promises";
import { Agent, type Dispatcher, EnvHttpProxyAgent, request } from "undici";
import { CliError, errorCode, errorMessage } from "./errors.ts";
import { isLoopback, loopbackLookup } from "./loopback.ts";
import { startCommand } from "./project.ts";

const ATTEMPTS = 4;
const FIRST_PAUSE_MS = 250;

const loopback = new Agent({ connect: { lookup: loopbackLookup } });
let remote: Dispatcher | undefined;

/** Honours HTTPS_PROXY and NO_PROXY. */
function remoteAgent(): Dispatcher {
  remote ??= new EnvHttpProxyAgent();
  return remote;
}

export function dispatcherFor(url: URL): Dispatcher {
  return isLoopback(url) ? loopback : remoteAgent();
}

export interface Outgoing {
  method: "POST" | "PUT";
  headers: Record<string, string>;
  body(): string | Uint8Array;
  signal?: AbortSignal;
  /** 1 for a caller that repeats the request itself. */
  attempts?: number;
}

export interface Reply {
  status: number;
  headers: Dispatcher.ResponseData["headers"];
  text: string;
}

/** Sends a request that is safe to repeat, again after a lost connection, a 429 or a 5xx. Follows no redirect. */
export async function send(url: URL, { attempts = ATTEMPTS, ...outgoing }: Outgoing): Promise<Reply> {
  const dispatcher = dispatcherFor(url);
  for (let attempt = 1; ; attempt++) {
    let retryAfter = 0;
    try {
      const {
        statusCode: status,
        headers,
        body,
      } = await request(url, { ...outgoing, body: outgoing.body(), dispatcher });
      const text = await body.text();
      if (attempt === attempts || (status < 500 && status !== 429)) return { status, headers, text };
      retryAfter = Math.min(Number(headers["retry-after"]) || 0, 60) * 1000;
    } catch (error) {
      if (error instanceof CliError) throw error;
      if (attempt === attempts) throw unreachable(url, error);
    }
    await sleep(Math.max(retryAfter, FIRST_PAUSE_MS * 2 ** (attempt - 1)), undefined, { signal: outgoing.signal });
  }
}

export function unreachable(url: URL, error: unknown): CliError {
  const fix = isLoopback(url) ? `Run "${startCommand()}", or check the address.` : "Check the address and the network.";
  const reason = errorCode(error) ?? errorMessage(error);
  return new CliError(`Cannot reach ${url.origin} (${reason}). ${fix}`, { kind: "unreachable" });
}
