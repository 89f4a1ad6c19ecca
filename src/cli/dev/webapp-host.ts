import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { buffer } from "node:stream/consumers";
import { LIFETIMES } from "../../contracts/limits.ts";
import type { Api } from "../api.ts";
import { unreachable } from "../http.ts";
import { given, succeeded } from "../outcome.ts";
import { type Answer, forward, headersOf } from "./forward.ts";

const START = /* GraphQL */ `mutation StartDevSession($webappId: UUID!) {
  startWebappDevSession(input: { webappId: $webappId }) { success errors message cookie origin }
}`;
const RENEW_AFTER_MS = LIFETIMES.devCookie * 900;
/** The browser's cookies for localhost are other projects', and stay here. */
const PASSED_ON =
  /^(accept|accept-encoding|content-type|idempotency-key|if-match|last-event-id|user-agent|sec-websocket-.*)$/;

interface Pass {
  cookie: string;
  origin: URL;
  /** The sockets and event streams that were opened with it. */
  streams: Set<Duplex | IncomingMessage>;
}

/** The webapp's real host, reached as its own pages reach it. The cookie never leaves this process. */
export class WebappHost {
  readonly #api: Api;
  readonly #webappId: string;
  #pass: Promise<Pass> | undefined;

  constructor(api: Api, webappId: string) {
    this.#api = api;
    this.#webappId = webappId;
  }

  signIn(): Promise<Pass> {
    this.#pass ??= this.#start().catch((error) => {
      this.#pass = undefined;
      throw error;
    });
    return this.#pass;
  }

  async #start(): Promise<Pass> {
    const { startWebappDevSession: result } = await this.#api.request(START, { webappId: this.#webappId });
    const { cookie, origin } = succeeded(result);
    const pass: Pass = { cookie: given(cookie), origin: new URL(given(origin)), streams: new Set() };
    // A client resumes after a lost connection, but gives up when the server says that its session has ended.
    const retire = () => {
      this.#pass = undefined;
      for (const stream of pass.streams) stream.destroy();
    };
    setTimeout(retire, RENEW_AFTER_MS).unref();
    return pass;
  }

  async forward(incoming: IncomingMessage): Promise<Answer> {
    const body = incoming.headers.upgrade ? undefined : await buffer(incoming);
    const held = this.signIn();
    const answer = await this.#send(incoming, await held, body);
    if (answer.response.statusCode !== 401) return answer;
    // The machine may have slept past the cookie's end. If the credential has ended too, signing in says so.
    answer.response.destroy();
    if (this.#pass === held) this.#pass = undefined;
    return this.#send(incoming, await this.signIn(), body);
  }

  async #send(incoming: IncomingMessage, { cookie, origin, streams }: Pass, body?: Uint8Array): Promise<Answer> {
    const headers = { ...headersOf(incoming, (name) => PASSED_ON.test(name)), cookie, origin: origin.origin };
    const answer = await forward(incoming, origin, headers, body).catch((error) =>
      Promise.reject(unreachable(origin, error)),
    );
    const { response, socket } = answer;
    const stream = socket ?? (response.headers["content-type"]?.startsWith("text/event-stream") ? response : undefined);
    if (stream) streams.add(stream.once("close", () => streams.delete(stream)));
    return answer;
  }
}
