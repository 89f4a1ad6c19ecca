import * as v from "valibot";
import { LIMITS } from "../../contracts/limits.ts";
import type { Caller } from "../../core/caller.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { tokenCaller } from "../../features/identity/authenticate.ts";
import { countRequest } from "../../features/webapps/request-rate.ts";
import { Connection, type Running } from "./connection.ts";
import { credentialOf, type Standing, verifyCredential } from "./credentials.ts";
import { LEGACY } from "./dialects.ts";
import { follow, type Outcome } from "./link.ts";
import type { Params } from "./operations.ts";
import type { Peer } from "./peer.ts";

const KEEP_ALIVE_MS = 10_000;

/** The `Authorization` value in a payload of `connection_init`, in the ways that clients' manuals spell it. */
function authorizationIn(payload: Record<string, unknown>): string | undefined {
  const headers = v.is(v.record(v.string(), v.unknown()), payload.headers) ? payload.headers : {};
  const [, value] =
    Object.entries({ ...headers, ...payload }).find(([name]) => /^(authorization|(auth)?token)$/i.test(name)) ?? [];
  if (typeof value !== "string" || value === "") return undefined;
  return /^bearer /i.test(value) ? value : `Bearer ${value}`;
}

/**
 * A socket that ends in the stateless Worker. The console's do, since one may follow several hubs and a tool says
 * who it is only after connecting. Legacy ones do, since their keep-alive would never let a hub hibernate.
 */
export class Relay extends Connection {
  readonly #services: Services;
  readonly #heartbeat: ReturnType<typeof setInterval>;
  #caller: Caller;
  #isPinged = false;
  #operations = 0;

  constructor(peer: Peer, services: Services, caller: Caller) {
    super(peer);
    this.#services = services;
    this.#caller = caller;
    const interval = peer.dialect === LEGACY ? KEEP_ALIVE_MS : services.config.pingSeconds * 1000;
    this.#heartbeat = setInterval(() => this.#beat(), interval);
  }

  #beat(): void {
    if (!this.isInitialised) return;
    if (this.peer.dialect === LEGACY) this.peer.send({ type: "ka" });
    else if (this.#isPinged) this.closeAsSilent();
    else {
      this.#isPinged = true;
      this.peer.send({ type: "ping" });
    }
  }

  protected services(): Services {
    return { ...this.#services, requestId: crypto.randomUUID() };
  }

  protected async initialise(payload: Record<string, unknown>): Promise<void> {
    // As over HTTP, a token gives a webapp nothing.
    const authorization = this.#caller.kind === "webapp" ? undefined : authorizationIn(payload);
    if (authorization) this.#caller = await tokenCaller(this.#services, authorization);
    if (this.#caller.kind !== "anonymous") return;
    throw new Refusal("PERMISSION_DENIED", 'Sign in, or send {"Authorization": "Bearer <token>"} in connection_init.');
  }

  protected override isSpent(): boolean {
    return ++this.#operations > LIMITS.operationsPerConsoleSocket;
  }

  protected admit(services: Services): Promise<Standing | Refusal> {
    if (this.#caller.kind === "webapp") countRequest(services, this.#caller);
    return verifyCredential(services, credentialOf(this.#caller));
  }

  protected async subscribe(ctx: Context, running: Running, params: Params): Promise<void> {
    const abort = new AbortController();
    running.stop = () => abort.abort();
    if (running.isOver) return;
    this.#forward(running, await follow(ctx, params, abort.signal)).catch(() =>
      this.closeForNow("Delivery was interrupted. Reconnect, and resume from your cursor."),
    );
  }

  async #forward(running: Running, outcomes: AsyncGenerator<Outcome>): Promise<void> {
    for await (const { type, payload } of outcomes) {
      if (type === "next") {
        if (!running.isOver) this.peer.send({ type: this.peer.dialect.next, id: running.id, payload });
        continue;
      }
      // The whole socket ends if its credential has, but not if it has only lost one workspace or scope.
      const standing = await verifyCredential(this.#services, credentialOf(this.#caller));
      if (standing instanceof Refusal) this.refuse(standing);
      else this.fail(running, payload);
    }
  }

  protected onPong(): void {
    this.#isPinged = false;
  }

  protected onClosed(): void {
    clearInterval(this.#heartbeat);
  }
}
