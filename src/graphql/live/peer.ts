import type { GraphQLFormattedError } from "graphql";
import type { Dialect } from "./dialects.ts";

/** "Try again later": clients reconnect after it. */
export const TRY_AGAIN = 1013;

const REASON_BYTES = 123;

function shortened(reason: string): string {
  const start = new TextEncoder().encode(reason).subarray(0, REASON_BYTES);
  // In a stream, a character that is cut in half is held back.
  return new TextDecoder().decode(start, { stream: true });
}

/** The writing side of a client's socket. Writing to one that has gone does nothing. */
export class Peer {
  readonly socket: WebSocket;
  readonly dialect: Dialect;

  constructor(socket: WebSocket, dialect: Dialect) {
    this.socket = socket;
    this.dialect = dialect;
  }

  write(text: string): void {
    try {
      this.socket.send(text);
    } catch {
      // Its close event is on its way.
    }
  }

  send(frame: { type: string; id?: string; payload?: unknown }): void {
    this.write(JSON.stringify(frame));
  }

  sendErrors(id: string, errors: readonly GraphQLFormattedError[]): void {
    this.send({ type: "error", id, payload: this.dialect.errorPayload(errors) });
  }

  close(code: number, reason: string): void {
    try {
      this.socket.close(code, shortened(reason));
    } catch {
      // It is closed already.
    }
  }
}
