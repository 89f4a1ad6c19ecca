import { execute, type GraphQLFormattedError, OperationTypeNode } from "graphql";
import { CloseCode, MessageType } from "graphql-ws";
import { LIMITS } from "../../contracts/limits.ts";
import { type Context, createContext } from "../../core/context.ts";
import { isDatabaseUnreachable } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { disclose } from "../../core/failures.ts";
import type { Services } from "../../core/services.ts";
import { admit } from "../admission.ts";
import { schema } from "../schema.ts";
import type { Standing } from "./credentials.ts";
import { type Frame, LEGACY, readFrame } from "./dialects.ts";
import { errorsOf, type Operation, type Params, presentResult, readOperation } from "./operations.ts";
import { type Peer, TRY_AGAIN } from "./peer.ts";

const INIT_TIMEOUT_MS = 3000;

/** An operation from its first frame until its last. */
export interface Running {
  id: string;
  isOver: boolean;
  /** Set for a subscription, to end its delivery. */
  stop?: () => void;
}

/** The protocol of one client's socket, the same whether it ends in a hub or in a stateless Worker. */
export abstract class Connection {
  readonly peer: Peer;
  protected readonly running = new Map<string, Running>();
  protected isInitialised = false;
  #isClosed = false;
  /** Operations start in the order of their frames, so a mutation's event reaches a subscription sent before it. */
  #turn: Promise<void> = Promise.resolve();
  #initTimer: ReturnType<typeof setTimeout> | null = null;

  constructor(peer: Peer) {
    this.peer = peer;
  }

  protected abstract services(): Services;
  /** Takes the payload of `connection_init`. Throws a refusal if nobody is signed in. */
  protected abstract initialise(payload: Record<string, unknown>): Promise<void> | void;
  /** The caller's rights as they are now. It is asked once for each operation, and may count it against a limit. */
  protected abstract admit(services: Services): Promise<Standing | Refusal>;
  /** Fixes where the subscription starts before it returns, and sets `running.stop`. */
  protected abstract subscribe(ctx: Context, running: Running, params: Params): Promise<void>;
  protected abstract onPong(): void;
  protected abstract onClosed(): void;

  /** Asked before each operation. A socket is renewed between two, or Cloudflare would cut one short. */
  protected isSpent(): boolean {
    return false;
  }

  awaitInit(): void {
    const giveUp = () => this.close(CloseCode.ConnectionInitialisationTimeout, "Connection initialisation timeout");
    this.#initTimer = setTimeout(giveUp, INIT_TIMEOUT_MS);
  }

  /** Settles once the frame is dealt with, and never fails. */
  receive(data: unknown): Promise<void> {
    try {
      if (!this.#isClosed) this.#dispatch(readFrame(this.peer.dialect, data));
    } catch (error) {
      this.close(CloseCode.BadRequest, error instanceof Error ? error.message : "Invalid frame");
    }
    return this.#turn;
  }

  #dispatch(frame: Frame): void {
    if (frame.type === MessageType.ConnectionInit) this.#onInit(frame.payload ?? {});
    else if (frame.type === MessageType.Subscribe) this.#onOperation(frame.id, frame.payload);
    else if (frame.type === MessageType.Complete) this.#forget(this.running.get(frame.id));
    else if (frame.type === MessageType.Ping) this.peer.send({ type: "pong", payload: frame.payload });
    else if (frame.type === MessageType.Pong) this.onPong();
    else this.close(1000, "");
  }

  #onInit(payload: Record<string, unknown>): void {
    if (this.isInitialised) {
      this.close(CloseCode.TooManyInitialisationRequests, "Too many initialisation requests");
      return;
    }
    this.isInitialised = true;
    clearTimeout(this.#initTimer);
    this.#turn = this.#acknowledge(payload);
  }

  async #acknowledge(payload: Record<string, unknown>): Promise<void> {
    const isLegacy = this.peer.dialect === LEGACY;
    try {
      await this.initialise(payload);
      this.peer.send({ type: "connection_ack" });
      if (isLegacy) this.peer.send({ type: "ka" });
    } catch (error) {
      const { message, category } = disclose(error, this.services().requestId);
      if (isLegacy) this.peer.send({ type: "connection_error", payload: { message, extensions: { code: category } } });
      this.close(category === "INTERNAL_ERROR" ? TRY_AGAIN : CloseCode.Forbidden, message);
    }
  }

  #onOperation(id: string, params: Params): void {
    // In the legacy protocol, an operation replaces the one that had its id.
    if (this.peer.dialect === LEGACY) this.#forget(this.running.get(id));
    if (!this.isInitialised) this.close(CloseCode.Unauthorized, "Unauthorized: send connection_init first");
    else if (this.running.has(id)) this.close(CloseCode.SubscriberAlreadyExists, `Subscriber for ${id} already exists`);
    else if (this.running.size >= LIMITS.operationsPerSocket) {
      const message = `A socket has at most ${LIMITS.operationsPerSocket} operations under way. Wait for some to end.`;
      this.peer.sendErrors(id, errorsOf(new Refusal("LIMIT_EXCEEDED", message), ""));
    } else {
      const running: Running = { id, isOver: false };
      this.running.set(id, running);
      this.#turn = this.#turn.then(() => (running.isOver ? undefined : this.#start(running, params)));
    }
  }

  async #start(running: Running, params: Params): Promise<void> {
    if (this.isSpent())
      return this.closeForNow("This socket has done its share. Reconnect, and resume from your cursor.");
    const services = this.services();
    try {
      // First, so that an invalid operation counts against the rate limit, as it does over HTTP.
      const standing = await this.admit(services);
      if (standing instanceof Refusal) return this.refuse(standing);
      const operation = readOperation(params);
      const isSubscription = operation.definition.operation === OperationTypeNode.SUBSCRIPTION;
      const ctx = createContext(services, standing.caller);
      if (!isSubscription) return await this.#execute(ctx, running, operation, params);
      if ([...this.running.values()].filter(({ stop }) => stop).length >= LIMITS.subscriptionsPerSocket) {
        throw new Refusal(
          "LIMIT_EXCEEDED",
          `A socket has at most ${LIMITS.subscriptionsPerSocket} subscriptions. End some.`,
        );
      }
      await this.subscribe(ctx, running, params);
    } catch (error) {
      // Nothing has run yet. A client gives up after an error, but sends the operation again after a close. That also
      // renews a socket that has used up the subrequests which Cloudflare allows one request.
      if (isDatabaseUnreachable(error)) this.closeForNow();
      else this.fail(running, errorsOf(error, services.requestId));
    }
  }

  async #execute(ctx: Context, running: Running, { document, definition }: Operation, params: Params): Promise<void> {
    const refusal = admit(ctx, document, definition);
    if (refusal) throw refusal;
    const { variables: variableValues, operationName } = params;
    const executed = await execute({ schema, document, variableValues, operationName, contextValue: ctx });
    const result = presentResult(executed, ctx);
    if (result.data === undefined) return this.fail(running, result.errors ?? []);
    if (running.isOver) return;
    this.#forget(running);
    this.peer.send({ type: this.peer.dialect.next, id: running.id, payload: result });
    this.peer.send({ type: "complete", id: running.id });
  }

  #forget(running: Running | undefined): void {
    if (!running || running.isOver) return;
    running.isOver = true;
    this.running.delete(running.id);
    running.stop?.();
  }

  /** Ends one operation, and leaves the socket open. */
  fail(running: Running, errors: readonly GraphQLFormattedError[]): void {
    if (!running.isOver) this.peer.sendErrors(running.id, errors);
    this.#forget(running);
  }

  /** Ends every operation and the socket, because its credential no longer counts. */
  refuse(refusal: Refusal): void {
    for (const running of [...this.running.values()]) this.fail(running, errorsOf(refusal, ""));
    this.close(CloseCode.Forbidden, refusal.message);
  }

  closeForNow(reason = "The database cannot be reached. Reconnect, and resume from your cursor."): void {
    this.close(TRY_AGAIN, reason);
  }

  closeAsSilent(): void {
    this.closeForNow("A ping went unanswered. Reconnect, and resume from your cursor.");
  }

  close(code: number, reason: string): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    clearTimeout(this.#initTimer);
    for (const running of [...this.running.values()]) this.#forget(running);
    this.peer.close(code, reason);
    this.onClosed();
  }
}
