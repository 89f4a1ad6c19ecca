import { VerandaError } from "./errors.ts";
import type { Variables } from "./query.ts";
import type { Result } from "./socket.ts";

type Status = "live" | "reconnecting" | "ended";

export interface Handlers<Data = unknown> {
  next?(data: Data): void;
  error?(error: VerandaError): void;
  status?(status: Status): void;
}

/** One call of `subscribe`, which outlives sockets. */
export class Subscription {
  readonly #request: object;
  #handlers: Handlers | undefined;
  #cursor: string | undefined;
  #status: Status | undefined;

  constructor(query: string, variables: Variables, handlers: Handlers) {
    // A copy, or a later change to the variables would apply from the next reconnect.
    this.#request = JSON.parse(JSON.stringify({ query, variables }));
    this.#handlers = handlers;
  }

  get payload(): object {
    return { ...this.#request, extensions: { resume: this.#cursor ?? true } };
  }

  /** A result with neither data nor errors only moves the cursor. The first says that the server has subscribed. */
  receive({ data, errors, extensions }: Result): void {
    this.#cursor = extensions?.cursor ?? this.#cursor;
    this.report("live");
    if (errors) this.#fail(new VerandaError(errors));
    else if (data) this.#tell((handlers) => handlers.next?.(data));
  }

  report(status: Status): void {
    if (status === this.#status) return;
    this.#status = status;
    this.#tell((handlers) => handlers.status?.(status));
  }

  end(error?: VerandaError): void {
    this.report("ended");
    if (error) this.#fail(error);
  }

  mute(): void {
    this.#handlers = undefined;
  }

  #fail(error: VerandaError): void {
    this.#tell((handlers) => (handlers.error ? handlers.error(error) : reportError(error)));
  }

  /** A handler that throws must not keep the socket's other subscriptions from their turn. */
  #tell(call: (handlers: Handlers) => void): void {
    try {
      if (this.#handlers) call(this.#handlers);
    } catch (error) {
      reportError(error);
    }
  }
}
