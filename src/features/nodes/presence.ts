import type { Hello } from "../../contracts/agent.ts";
import { describeError, log } from "../../core/log.ts";
import type { Services } from "../../core/services.ts";
import { recordLost, recordOnline } from "./nodes.ts";

/** Stored under "presence". Later releases read it, so it may only gain optional properties. */
interface State {
  nodeId: string;
  seenAt: number;
  /** What Postgres was last told. */
  isOnline: boolean;
  /** It has been silent for a while, and has one more chance. */
  isSuspect: boolean;
  /** The instance of the agent that acts for the node. */
  holder?: string | undefined;
}

/** Whether a node's agent is there, and which instance of it. Only a change between online and lost reaches Postgres. */
export class Presence {
  readonly #storage: DurableObjectStorage;
  readonly #services: () => Services;
  #writing: Promise<unknown> = Promise.resolve();

  constructor(storage: DurableObjectStorage, services: () => Services) {
    this.#storage = storage;
    this.#services = services;
  }

  get #state(): State | undefined {
    return this.#storage.kv.get("presence");
  }

  get #lostMs(): number {
    return this.#services().config.nodeLostSeconds * 1000;
  }

  get seenAt(): number | undefined {
    return this.#state?.seenAt;
  }

  /** A pull is the heartbeat, so it must end well before its node would be suspected. */
  get longestWaitMs(): number {
    return Math.min(25_000, this.#lostMs / 2);
  }

  /** Another instance takes over once the holder has missed a pull. A client that names none is not an agent. */
  admits(instance: string | undefined): boolean {
    const state = this.#state;
    if (!instance || !state?.holder || state.holder === instance) return true;
    return Date.now() - state.seenAt > this.longestWaitMs * 1.25;
  }

  async seen(nodeId: string, instance: string | undefined, hello?: Hello): Promise<void> {
    const before = this.#state;
    const isOnline = before?.isOnline ?? false;
    const seenAt = Date.now();
    this.#update({ nodeId, seenAt, isOnline, isSuspect: false, holder: instance ?? before?.holder });
    await this.#storage.setAlarm(seenAt + (this.#lostMs * 2) / 3);
    if (isOnline && !hello) return;
    await this.#inTurn(async () => {
      await recordOnline(this.#services(), nodeId, hello);
      this.#update({ isOnline: true });
    });
  }

  /** It takes two alarms to lose a node, so that the platform's own downtime is not held against it. */
  async onAlarm(): Promise<void> {
    const state = this.#state;
    if (!state) return;
    await this.#storage.setAlarm(Date.now() + this.#lostMs / 3);
    if (Date.now() - state.seenAt < this.#lostMs / 2) return;
    if (!state.isSuspect) return this.#update({ isSuspect: true });
    this.#update({ isOnline: false });
    try {
      await this.#inTurn(() => recordLost(this.#services(), state.nodeId));
      if (this.#state?.seenAt === state.seenAt) await this.#storage.deleteAlarm();
    } catch (error) {
      log("warn", "Recording a lost node failed", { nodeId: state.nodeId, ...describeError(error) });
    }
  }

  #update(change: Partial<State>): void {
    this.#storage.kv.put("presence", { ...this.#state, ...change });
  }

  /** A node that returns while it is being recorded as lost must end up online. */
  #inTurn(write: () => Promise<void>): Promise<void> {
    const written = this.#writing.then(write);
    this.#writing = written.catch(() => undefined);
    return written;
  }
}
