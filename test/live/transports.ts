import { createClient as createSseClient } from "graphql-sse";
import { createClient as createWsClient } from "graphql-ws";
import { SubscriptionClient } from "subscriptions-transport-ws";
import { request } from "undici";
import WebSocket from "ws";
import { eventually } from "../support/index.ts";

// One interface over the three real clients. None of them reconnects by itself, so a test sees every drop.

export const TRANSPORTS = ["graphql-ws", "subscriptions-transport-ws", "graphql-sse"] as const;
export type Transport = (typeof TRANSPORTS)[number];

/** Who connects, and where: the console's URL or a webapp's. */
export interface Visitor {
  url: string;
  cookie?: string;
  /** Sent in `connection_init` on a socket, and as a header over SSE. */
  token?: string;
  /** By default the host's own, or none for a tool. Null sends none. */
  origin?: string | null;
}

export function headersOf({ url, cookie, origin = cookie ? new URL(url).origin : null }: Visitor) {
  return { host: new URL(url).host, ...(origin && { origin }), ...(cookie && { cookie }) };
}

export const socketUrl = ({ url }: Visitor) => `ws://127.0.0.1:${new URL(url).port}/graphql`;

const refusalIn = (status: number, body: string) => ({
  status,
  // Over SSE, the JSON is a line of the body.
  errors: JSON.parse(/\{.*\}/.exec(body)?.[0] ?? "{}").errors ?? [{ message: body }],
});

/** A WebSocket class that connects as the visitor, and reports how each of its sockets ends. */
export function socketClass(visitor: Visitor, onEnd: (ending: object) => void, onCreate = (_: WebSocket) => {}) {
  return class extends WebSocket {
    constructor(url, protocols) {
      super(url, protocols, { headers: headersOf(visitor) });
      this.on("error", () => {});
      this.on("close", (code, reason) => onEnd({ code, reason: String(reason) }));
      this.on("unexpected-response", async (_, response) => {
        onEnd(refusalIn(response.statusCode, Buffer.concat(await response.toArray()).toString()));
        this.terminate();
      });
      onCreate(this);
    }
  };
}

function overSocket(visitor: Visitor, isLegacy: boolean, onEnd) {
  let socket: WebSocket;
  const Socket = socketClass(visitor, onEnd, (created) => (socket = created));
  const connectionParams = visitor.token ? { Authorization: `Bearer ${visitor.token}` } : {};
  const url = socketUrl(visitor);
  const options = { connectionParams, retryAttempts: 0, lazy: false, onNonLazyError() {}, minTimeout: 30_000 };
  const drop = () => socket?.terminate();
  if (isLegacy) {
    const client = new SubscriptionClient(url, { ...options, lazy: true }, Socket);
    return { drop, start: (params, sink) => client.request(params).subscribe(sink).unsubscribe };
  }
  const client = createWsClient({ ...options, url, webSocketImpl: Socket });
  // What is no list of GraphQL errors is the socket's end, which `onEnd` hears of.
  const start = (params, sink) =>
    client.subscribe(params, { ...sink, error: (error) => Array.isArray(error) && sink.error(error) });
  return { drop, start };
}

/** Node's own `fetch` would not send our Host. */
async function fetchFn(url: string, init) {
  const { body, statusCode } = await request(url, { ...init, reset: true });
  return new Response(ReadableStream.from(body), { status: statusCode });
}

function overEventStream(visitor: Visitor) {
  const client = createSseClient({
    url: socketUrl(visitor).replace("ws:", "http:"),
    headers: { ...headersOf(visitor), ...(visitor.token && { authorization: `Bearer ${visitor.token}` }) },
    fetchFn,
    retryAttempts: 0,
  });
  const start = (params, sink) =>
    client.subscribe(params, {
      ...sink,
      next: (result) => (result.data === undefined && result.errors ? sink.error(result.errors) : sink.next(result)),
      async error({ response, message }) {
        sink.end(response ? refusalIn(response.status, await response.text()) : { reason: message });
      },
    });
  return { drop: () => client.dispose(), start };
}

/** What one operation has received so far. */
class Stream {
  /** Every result, with the markers that hold only a cursor. */
  results = [];
  /** Once it is over: its `errors`, an HTTP `status`, a close's `code` and `reason`, or nothing if it completed. */
  ending;
  stop = () => {};

  /** The value of the root field in each result that has one. */
  get events() {
    return this.results.flatMap(({ data }) => (data ? Object.values(data) : []));
  }

  /** The latest `extensions.cursor`. */
  get cursor() {
    return this.results.at(-1)?.extensions?.cursor;
  }

  /** All its events, once there are at least `count`. */
  async take(count: number, ms?: number) {
    await eventually(() => this.ending !== undefined || this.events.length >= count, ms).catch(() => {});
    if (this.events.length >= count) return this.events;
    throw new Error(`${this.events.length} of ${count} events came. Ending: ${JSON.stringify(this.ending)}`);
  }

  async ended(ms?: number) {
    await eventually(() => this.ending !== undefined, ms);
    return this.ending;
  }
}

export function connect(transport: Transport, visitor: Visitor) {
  const streams: Stream[] = [];
  const onEnd = (ending) => {
    connection.ending ??= ending;
    for (const stream of streams) stream.ending ??= ending;
  };
  const driver =
    transport === "graphql-sse" ? overEventStream(visitor) : overSocket(visitor, transport !== "graphql-ws", onEnd);

  const connection = {
    /** How the socket ended. SSE has none. */
    ending: undefined,

    /** Starts an operation, and waits for nothing. */
    subscribe(query: string, variables?: object, extensions?: object) {
      const stream = new Stream();
      const end = (ending) => (stream.ending ??= ending);
      streams.push(stream);
      if (end(connection.ending)) return stream;
      stream.stop = driver.start(
        { query, variables, extensions },
        {
          next: (result) => stream.results.push(result),
          error: (errors) => end({ errors: [errors].flat() }),
          complete: () => end({}),
          end,
        },
      );
      return stream;
    },

    /** Subscribes with cursors reported, from now or from a cursor, and waits until the server has taken it. */
    async listen(query: string, variables?: object, resume: true | string = true) {
      const stream = connection.subscribe(query, variables, { resume });
      await eventually(() => stream.results.length > 0 || stream.ending !== undefined, 20_000);
      if (stream.results.length === 0) throw new Error(`Subscribing failed: ${JSON.stringify(stream.ending)}`);
      return stream;
    },

    /** The result of a query or a mutation, or how it or a subscription was refused. */
    async run(query: string, variables?: object) {
      const stream = connection.subscribe(query, variables);
      return { ...(await stream.ended(20_000)), ...stream.results[0] };
    },

    /** Cuts the connection with no goodbye. */
    close: driver.drop,
  };
  return connection;
}
