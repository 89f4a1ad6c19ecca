import { DurableObject } from "cloudflare:workers";
import { neon, neonConfig } from "@neondatabase/serverless";

// The same ways as Veranda's three calls take, each with one committed write and nothing else.

function write(env, body: string) {
  neonConfig.fetchEndpoint = env.VERANDA_DATABASE_ENDPOINT;
  return neon(env.DATABASE_URL).query("insert into bare_writes values ($1)", [body]);
}

export class Bare extends DurableObject {
  onAnswer = () => {};

  fetch(request) {
    const { 0: client, 1: socket } = new WebSocketPair();
    this.ctx.acceptWebSocket(socket, [new URL(request.url).pathname]);
    return new Response(null, { status: 101, webSocket: client });
  }

  async webSocketMessage(socket, frame) {
    if (this.ctx.getTags(socket).includes("/listen")) return this.onAnswer();
    await write(this.env, frame);
    socket.send("registered");
  }

  trigger(frame) {
    const sockets = this.ctx.getWebSockets("/listen");
    let answers = 0;
    for (const socket of sockets) socket.send(frame);
    return new Promise((resolve) => {
      this.onAnswer = () => ++answers === sockets.length && resolve(answers);
    });
  }

  webSocketClose() {}
}

export default {
  async fetch(request, env) {
    const bare = env.BARE.getByName("bare");
    if (request.method === "GET") return bare.fetch(request);
    const body = await request.text();
    await write(env, body);
    return Response.json(request.url.endsWith("/trigger") ? await bare.trigger(body) : 0);
  },
};
