import { setTimeout as sleep } from "node:timers/promises";
import { CliError } from "../../errors.ts";
import { unreachable } from "../../http.ts";
import type { Installation } from "../../installation/installation.ts";
import { operatorFailure, operatorRequest } from "../../installation/operator.ts";

/** Pauses add up to about half a minute, so that hours of work are not lost to a short outage. */
const ATTEMPTS = 8;
const FIRST_PAUSE_MS = 250;

/** Calls operator routes that are safe to repeat, again after a lost connection, a cut answer, a 429 or a 5xx. */
export class Calls {
  readonly #installation: Installation;
  readonly #signal: AbortSignal;

  constructor(installation: Installation, signal: AbortSignal) {
    this.#installation = installation;
    this.#signal = signal;
  }

  /** @param read Gives undefined for an answer that is not whole. */
  async post<Result>(path: string, body: string | Uint8Array, read: (bytes: Buffer) => Result | undefined) {
    const signal = this.#signal;
    for (let attempt = 1; ; attempt++) {
      const outcome = await this.#attempt(path, body, read);
      signal.throwIfAborted();
      if ("result" in outcome) return outcome.result;
      if (!outcome.mayPass || attempt === ATTEMPTS) throw outcome.error;
      await sleep(FIRST_PAUSE_MS * 2 ** (attempt - 1), undefined, { signal });
    }
  }

  json<Reply>(path: string, input: object): Promise<Reply> {
    const body = input instanceof Uint8Array ? input : JSON.stringify(input);
    return this.post(path, body, (bytes) => JSON.parse(bytes.toString()) as Reply);
  }

  /** For tidying up: one short try, also after an interruption, and no error. */
  async once(path: string, input: object): Promise<void> {
    await new Calls(this.#installation, AbortSignal.timeout(5000)).#attempt(path, JSON.stringify(input), () => true);
  }

  async #attempt<Result>(
    path: string,
    body: string | Uint8Array,
    read: (bytes: Buffer) => Result | undefined,
  ): Promise<{ result: Result } | { error: CliError; mayPass: boolean }> {
    try {
      const response = await operatorRequest(this.#installation, path, { method: "POST", body, signal: this.#signal });
      const { statusCode } = response;
      if (statusCode !== 200) {
        const { message, kind } = await operatorFailure(response);
        const error = new CliError(message, { kind, code: `HTTP_${statusCode}` });
        return { error, mayPass: statusCode >= 500 || statusCode === 429 };
      }
      const result = read(Buffer.from(await response.body.arrayBuffer()));
      if (result === undefined) throw new Error("an answer was cut short");
      return { result };
    } catch (error) {
      const url = new URL(this.#installation.consoleUrl);
      return { error: error instanceof CliError ? error : unreachable(url, error), mayPass: true };
    }
  }
}
