import { EventEmitter, once } from "node:events";
import type { DescMessage } from "@bufbuild/protobuf";
import * as v from "valibot";
import { CallName } from "../../contracts/app-permissions.ts";
import type { Listener } from "../context.ts";
import { messageOf, VerandaError } from "../errors.ts";
import { fromFailure } from "../platform/failures.ts";
import { type Connection, keepStream } from "../platform/stream.ts";
import type { Link } from "../platform/waiting.ts";
import { answerCall } from "./answer.ts";
import type { Dialect, Heard, Said } from "./dialects.ts";

/** An app's listeners of hooks, or its handlers of activities. Their stream opens with the first that is needed. */
export class Listeners<In extends DescMessage, Out extends DescMessage> {
  readonly #link: Link;
  readonly #dialect: Dialect<In, Out>;
  readonly #listeners = new Map<string, Listener>();
  /** The names whose REGISTER or UNREGISTER the platform has yet to answer. */
  readonly #unanswered = new Set<string>();
  readonly #changes = new EventEmitter();
  readonly #closing = new AbortController();
  #callsUnderWay = 0;
  #connection: Connection<In> | undefined;
  #stream: Promise<void> | undefined;
  #isInstalled = false;

  constructor(link: Link, dialect: Dialect<In, Out>) {
    this.#link = link;
    this.#dialect = dialect;
  }

  add(name: string, listener: Listener): () => void {
    const { issues } = v.safeParse(v.pipe(CallName, v.value(name, "must have no spaces")), name);
    if (issues) throw new VerandaError("INVALID_INPUT", `The ${this.#dialect.noun}'s name ${issues[0].message}.`);
    if (!this.#listeners.has(name)) this.#ask("REGISTER", name);
    this.#listeners.set(name, listener);
    this.#connect();
    return () => {
      if (this.#listeners.get(name) !== listener) return;
      this.#listeners.delete(name);
      this.#ask("UNREGISTER", name);
    };
  }

  /** Only an installed app holds permissions. The platform suspends its names, and resumes them, by itself. */
  set isInstalled(isInstalled: boolean) {
    this.#isInstalled = isInstalled;
    this.#connect();
  }

  /** Resolves once the platform has taken or refused every name. */
  registered(): Promise<void> {
    const isDone = () => !this.#stream || (this.#connection !== undefined && this.#unanswered.size === 0);
    return this.#until(isDone, this.#link.signal);
  }

  /** Takes no more calls, answers those under way until the deadline, and closes. */
  async drain(deadline: AbortSignal): Promise<void> {
    for (const name of this.#listeners.keys()) this.#ask("UNREGISTER", name);
    await this.#until(() => this.#unanswered.size === 0 && this.#callsUnderWay === 0, deadline);
    this.#closing.abort();
    await this.#stream;
  }

  async #until(isDone: () => boolean, signal: AbortSignal): Promise<void> {
    while (!isDone() && !signal.aborted) await once(this.#changes, "change", { signal }).catch(() => {});
  }

  #ask(type: Said["type"], name: string): void {
    if (!this.#connection || (type === "REGISTER" && this.#link.signal.aborted)) return;
    this.#unanswered.add(name);
    this.#connection.send(this.#dialect.write({ type, name }));
  }

  #connect(): void {
    const { logger, signal } = this.#link;
    if (this.#stream || !this.#isInstalled || this.#listeners.size === 0 || signal.aborted) return;
    this.#stream = keepStream(this.#link, this.#dialect.method, this.#closing.signal, {
      open: (connection) => {
        this.#connection = connection;
        for (const name of this.#listeners.keys()) this.#ask("REGISTER", name);
        this.#changes.emit("change");
      },
      message: (message, connection) => void this.#hear(this.#dialect.read(message), connection),
      end: (error, isNews) => {
        this.#connection = undefined;
        this.#unanswered.clear();
        this.#changes.emit("change");
        if (isNews) logger.warn(`${messageOf(error)} The ${this.#dialect.noun} stream will connect again.`);
      },
    });
  }

  async #hear(heard: Heard, connection: Connection<In>): Promise<void> {
    const { type, name } = heard;
    const { logger } = this.#link;
    if (type === "TRIGGER" || type === "REQUEST") {
      this.#callsUnderWay++;
      connection.send(this.#dialect.write(await answerCall(this.#link, this.#listeners.get(name), heard)));
      this.#callsUnderWay--;
    } else if (type === "ERROR" && !name) connection.fail(fromFailure(heard.error));
    else {
      this.#unanswered.delete(name);
      const what = `the ${this.#dialect.noun} "${name}"`;
      if (type === "REGISTERED") logger.info(`Listening for ${what}.`);
      if (type === "ERROR") logger.warn(`Not listening for ${what}. ${fromFailure(heard.error).message}`);
    }
    this.#changes.emit("change");
  }
}
