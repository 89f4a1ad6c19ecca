import type { CallKind } from "../../../contracts/app-calls.ts";
import { LIMITS } from "../../../contracts/limits.ts";
import { Refusal } from "../../../core/errors.ts";
import { asRefusal } from "../../../core/failures.ts";
import { requirePermission } from "../access/authority.ts";
import { heldBy } from "../access/permissions.ts";
import { checkCallName, toAnswer } from "../calls/rules.ts";
import { failureOf } from "../rpc/statuses.ts";
import { DIALECTS, type Heard, type Said } from "./dialects.ts";
import { type Frame, malformed } from "./frames.ts";
import { Line } from "./line.ts";
import type { Reading } from "./reading.ts";

interface Registrations {
  /** A refused name is kept, so that it takes effect by itself once an admin grants it. */
  names: Map<string, "asked" | "held" | "refused">;
  /** Highest for the handler that was chosen last. */
  turn: number;
}

function refusalOf(check: () => void): Refusal | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    return asRefusal(error);
  }
}

/** A Hooks.On or Activity.RegisterActivity stream. */
export class Listener extends Line<Registrations> {
  /** Who waits for an answer, by correlation id. Being the stream's own, no other stream can answer for it. */
  readonly waiting = new Map<string, (answer: Heard | "disconnected") => void>();
  readonly #names: Registrations["names"] = this.saved.names ?? new Map();

  get kind(): CallKind {
    return this.saved.kind === "hook" ? "hook" : "activity";
  }

  holds(name: string): boolean {
    return this.isOpen && this.#names.get(name) === "held";
  }

  protected async take(frame: Frame): Promise<void> {
    const heard = DIALECTS[this.kind].read(frame);
    // An answer that comes after its deadline is no fault of the stream's.
    if (heard.type === "RESPONSE") return this.waiting.get(heard.correlationId)?.(heard);
    if (heard.type !== "REGISTER" && heard.type !== "UNREGISTER") {
      throw malformed("A message's type must be REGISTER, UNREGISTER or RESPONSE.");
    }
    const { name } = heard;
    const invalid = refusalOf(() => checkCallName(this.kind, name));
    if (invalid) return this.sendError(invalid, name.slice(0, LIMITS.callNameLength).toWellFormed());
    return heard.type === "REGISTER" ? this.#register(name) : this.#unregister(name);
  }

  async #register(name: string): Promise<void> {
    if (this.#names.get(name) === "held") return this.send({ type: "REGISTERED", name });
    if (!this.#names.has(name) && this.#names.size >= LIMITS.namesPerStream) {
      const message = `A stream registers at most ${LIMITS.namesPerStream} names. Unregister some, or open another.`;
      return this.sendError(new Refusal("LIMIT_EXCEEDED", message, { status: 429 }), name);
    }
    this.save({ names: this.#names.set(name, "asked") });
    this.asks++;
    await this.board.reread(this.saved.appName);
  }

  #unregister(name: string): void {
    this.#names.delete(name);
    this.save({ names: this.#names });
    this.send({ type: "UNREGISTERED", name });
  }

  catchUp({ standing }: Reading): void {
    const app = {
      name: this.saved.appName,
      isInstalled: standing?.app.state === "INSTALLED",
      permissions: standing ? heldBy(standing.app) : [],
    };
    for (const [name, was] of this.#names) {
      const refusal = refusalOf(() => requirePermission(app, toAnswer(this.kind, name)));
      const is = refusal ? "refused" : "held";
      if (is === was) continue;
      this.#names.set(name, is);
      if (refusal) this.sendError(refusal, name);
      else this.send({ type: "REGISTERED", name });
    }
    this.save({ names: this.#names });
  }

  /** @param frames Those made so far of the same message, which many streams may be sent. */
  send(said: Said, frames = new Map<boolean, string | Uint8Array>()): void {
    const { isText } = this.saved;
    const frame = frames.get(isText) ?? DIALECTS[this.kind].write(said, isText);
    frames.set(isText, frame);
    this.write(frame);
  }

  protected sendError(refusal: Refusal, name = ""): void {
    this.send({ type: "ERROR", name, error: failureOf(refusal) });
  }

  override end(): void {
    super.end();
    for (const settle of this.waiting.values()) settle("disconnected");
  }
}
