import { DurableObject } from "cloudflare:workers";
import type { AgentMessage, Hello } from "../../contracts/agent.ts";
import type { Env, MailboxStub } from "../../core/config.ts";
import { disclose } from "../../core/failures.ts";
import { openServices, type Services } from "../../core/services.ts";
import { MessageStore } from "./message-store.ts";
import { findNodeByKey, type NodeKey } from "./node-tokens.ts";
import { REVOKED_MESSAGE } from "./nodes.ts";
import { Presence } from "./presence.ts";
import type { Ack, Acknowledged, Pull, Pulled } from "./pull-protocol.ts";

const ANSWER_MS = 3000;

export interface Asker extends NodeKey {
  instance: string | undefined;
}

/** An error loses its class on the way out of a Durable Object, so a refusal travels as a value. */
export type Reply<Result> =
  { result: Result } | { refused: "token" | "superseded" } | { failed: string; isInvalid: boolean };

/**
 * One node's queue. A Cloudflare queue cannot address one host, and its pull token covers a whole account, so the
 * queue's consumer hands messages to this, which takes the node's own token. An idle node never reaches Postgres.
 */
export class Mailbox extends DurableObject<Env> implements MailboxStub {
  #store: MessageStore | undefined;
  readonly #presence = new Presence(this.ctx.storage, () => this.#services());
  readonly #sleepers = new Set<() => void>();
  readonly #questions = new Map<string, (text: string | null) => void>();

  /** Made on first use, or every made-up token would leave a Durable Object with a table behind. */
  get #messages(): MessageStore {
    this.#store ??= new MessageStore(this.ctx.storage.sql);
    return this.#store;
  }

  #services(): Services {
    return openServices(this.env, this.ctx);
  }

  async deliver(id: string, message: AgentMessage): Promise<void> {
    if (message.type === REVOKED_MESSAGE) return this.forgetToken();
    this.#messages.add(id, JSON.stringify(message), Date.now());
    this.#wake();
  }

  async forgetToken(): Promise<void> {
    this.ctx.storage.kv.delete("tokenHash");
    this.#wake();
  }

  async lastSeenAt(): Promise<number | undefined> {
    return this.#presence.seenAt;
  }

  ask(question: AgentMessage): Promise<string | null> {
    const questionId = crypto.randomUUID();
    return new Promise((resolve) => {
      const settle = (text: string | null): void => {
        clearTimeout(timer);
        this.#questions.delete(questionId);
        resolve(text);
      };
      const timer = setTimeout(() => settle(null), ANSWER_MS);
      this.#questions.set(questionId, settle);
      void this.deliver(questionId, { ...question, questionId });
    });
  }

  answer(asker: Asker, questionId: string, text: string | null): Promise<Reply<void>> {
    return this.#as({ ...asker, instance: undefined }, () => this.#questions.get(questionId)?.(text));
  }

  /** The latest instance to say hello holds the node, so an agent that was killed is replaced at once. */
  hello(asker: Asker, hello: Hello): Promise<Reply<void>> {
    return this.#as({ ...asker, instance: undefined }, async () => {
      const recorded = this.#presence.seen(asker.nodeId, asker.instance, hello);
      this.#wake();
      await recorded;
    });
  }

  /** Refuses an instance that no longer holds the node. */
  check(asker: Asker): Promise<Reply<void>> {
    return this.#as(asker, () => undefined);
  }

  async pull(asker: Asker, pull: Pull): Promise<Reply<Pulled>> {
    const deadline = Date.now() + Math.min(pull.wait_ms, this.#presence.longestWaitMs);
    const arrival = await this.#as(asker, () => this.#presence.seen(asker.nodeId, asker.instance));
    if (!("result" in arrival)) return arrival;
    for (;;) {
      const reply = await this.#as(asker, () => this.#messages.lease(pull, Date.now()));
      if (!("result" in reply) || reply.result.messages.length > 0 || Date.now() >= deadline) return reply;
      await this.#sleepUntil(Math.min(deadline, this.#messages.nextVisibleAt()));
    }
  }

  ack(asker: Asker, ack: Ack): Promise<Reply<Acknowledged>> {
    return this.#as({ ...asker, instance: undefined }, () => {
      const result = this.#messages.settle(ack, Date.now());
      if (result.retryCount > 0) this.#wake();
      return result;
    });
  }

  push(asker: Asker, body: string, delaySeconds: number): Promise<Reply<void>> {
    return this.#as(asker, () => {
      this.#messages.add(crypto.randomUUID(), body, Date.now(), delaySeconds);
      this.#wake();
    });
  }

  override alarm(): Promise<void> {
    return this.#presence.onAlarm();
  }

  async #as<Result>(asker: Asker, act: () => Result | Promise<Result>): Promise<Reply<Result>> {
    const { kv } = this.ctx.storage;
    try {
      const known = kv.get("tokenHash");
      if (known === undefined && (await findNodeByKey(this.#services(), asker))) kv.put("tokenHash", asker.tokenHash);
      else if (known !== asker.tokenHash) return { refused: "token" };
      return this.#presence.admits(asker.instance) ? { result: await act() } : { refused: "superseded" };
    } catch (error) {
      const { message, category } = disclose(error, this.#services().requestId);
      return { failed: message, isInvalid: category === "VALIDATION_ERROR" };
    }
  }

  #sleepUntil(time: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#sleepers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, time - Date.now());
      this.#sleepers.add(wake);
    });
  }

  #wake(): void {
    for (const wake of this.#sleepers) wake();
  }
}
