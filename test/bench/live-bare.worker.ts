import { DurableObject, WorkerEntrypoint } from "cloudflare:workers";

// A Durable Object that only broadcasts, and the Workers on a socket's way to it: as many as Veranda has.

export class Bare extends DurableObject {
  fetch() {
    const { 0: client, 1: socket } = new WebSocketPair();
    this.ctx.acceptWebSocket(socket);
    const headers = { "sec-websocket-protocol": "graphql-transport-ws" };
    return new Response(null, { status: 101, webSocket: client, headers });
  }

  announce(frame) {
    for (const socket of this.ctx.getWebSockets()) socket.send(frame);
  }

  webSocketClose() {}
}

export class Gateway extends WorkerEntrypoint {
  fetch(request) {
    return this.env.HUBS.getByName(new URL(request.url).searchParams.get("hub")).fetch(request);
  }
}

export default {
  /** As the edge, it passes a socket on. Otherwise it starts a broadcast, of this object or of Veranda's hub. */
  async fetch(request, env) {
    if (env.GATEWAY) return env.GATEWAY.fetch(request);
    const { hub, argument } = await request.json();
    await env.HUBS.getByName(hub).announce(argument);
    return new Response(null, { status: 204 });
  },
};
