import { once } from "node:events";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import WebSocket from "ws";
import { type Client, eventually } from "../../support/index.ts";

// These clients drop no duplicate and sort nothing, so a test sees exactly what the server sent.

type Transport = (params: object, subscriber, signal: AbortSignal) => Promise<void>;

export function overSocket(url: string, { cookie }: Client): Transport {
  const { host, origin, port } = new URL(url);
  return async (payload, subscriber, signal) => {
    const headers = { host, origin, cookie };
    const socket = new WebSocket(`ws://127.0.0.1:${port}/graphql`, "graphql-transport-ws", { headers });
    const send = (frame: object) => socket.send(JSON.stringify(frame));
    signal.addEventListener("abort", () => socket.terminate());
    socket.on("error", () => {}).on("open", () => send({ type: "connection_init" }));
    socket.on("message", (data) => {
      const frame = JSON.parse(String(data));
      if (frame.type === "connection_ack") send({ type: "subscribe", id: "1", payload });
      else if (frame.type === "next") subscriber.take(frame.payload);
      else if (frame.type === "error") subscriber.take({ errors: frame.payload });
      else if (frame.type === "ping") {
        subscriber.pings++;
        send({ type: "pong" });
      }
    });
    await once(socket, "close");
  };
}

export function overEventStream(client: Client): Transport {
  return async (params, subscriber, signal) => {
    const headers = { accept: "text/event-stream", "content-type": "application/json" };
    const { body } = await client.fetch("/graphql", { method: "POST", headers, body: JSON.stringify(params), signal });
    const input = Readable.fromWeb(body);
    subscriber.stream = input;
    const lines = createInterface({ input });
    lines.on("line", (line) => line.startsWith("data: {") && subscriber.take(JSON.parse(line.slice(6))));
    await once(lines, "close");
  };
}

/** Subscribes, and whenever the connection ends, does so again from the last cursor, until the test ends. */
export async function subscribe(transport: Transport, query: string, after?: string) {
  const ending = new AbortController();
  const subscriber = {
    cursor: after,
    events: [],
    errors: [],
    connections: 0,
    pings: 0,
    isSubscribed: false,
    /** The body of an event stream, to pause. */
    stream: undefined as Readable | undefined,
    take({ data, errors = [], extensions }) {
      subscriber.isSubscribed = true;
      subscriber.cursor = extensions?.cursor ?? subscriber.cursor;
      subscriber.errors.push(...errors);
      if (data) subscriber.events.push(...Object.values(data));
    },
  };
  async function keepConnected() {
    while (!ending.signal.aborted) {
      subscriber.connections++;
      const params = { query, extensions: { resume: subscriber.cursor ?? true } };
      await transport(params, subscriber, AbortSignal.any([ending.signal])).catch(() => {});
      await sleep(100);
    }
  }
  void keepConnected();
  onTestFinished(() => ending.abort());
  await eventually(() => subscriber.isSubscribed, 20_000);
  return subscriber;
}
