// Stands around the API Worker's bundle, and breaks its queue and its calls to hubs as a test asks.
import { env as bindings } from "cloudflare:workers";
import { AsyncLocalStorage } from "node:async_hooks";
import api from "./index.js";

export * from "./index.js";

let faults = {};
const held = [];
const retries = [];

/** Which of the Worker's handlers is running. A Durable Object has none, and meets no fault. */
const handlers = new AsyncLocalStorage();
const real = { HUBS: bindings.HUBS, EVENTS: bindings.EVENTS };

function isCut(hub) {
  const handler = handlers.getStore();
  return handler === "fetch" ? faults.isDirectCallCut : handler === "queue" && hub === faults.brokenHub;
}

const HUBS = {
  getByName(name) {
    const hub = real.HUBS.getByName(name);
    return isCut(name) ? { fetch: (url, init) => hub.fetch(url, init), announce: noHub } : hub;
  },
};
const noHub = () => Promise.reject(new Error("Injected: no hub"));

const EVENTS = {
  send: (body) => real.EVENTS.send(body),
  async sendBatch(messages) {
    const sends = ["fetch", "scheduled"].includes(handlers.getStore()) && faults.sends;
    if (sends === "fail") throw new Error("Injected: no queue");
    if (sends === "hold") held.push(...messages.map(({ body }) => body));
    else return real.EVENTS.sendBatch(messages);
  },
};

/** Changes `env` in place. Given a copy, the Worker would read its settings and build its queries anew after each hub's turn. */
function handle(handler, given, env, execution) {
  if (env.HUBS !== HUBS) Object.assign(env, { HUBS, EVENTS });
  return handlers.run(handler, () => api[handler](given, env, execution));
}

/** Notes the delay that a retry asks for, and spares the test the wait. */
function hurried(message) {
  const { body, attempts } = message;
  return {
    body,
    attempts,
    ack: () => message.ack(),
    retry({ delaySeconds }) {
      retries.push({ body, delaySeconds });
      message.retry({ delaySeconds: 0 });
    },
  };
}

const CONTROLS = {
  set: (given) => (faults = given),
  announce: (hub) => real.HUBS.getByName(hub).announce(),
  takeHeld: () => held.splice(0),
  takeRetries: () => retries.splice(0),
  send: (bodies) => real.EVENTS.sendBatch(bodies.map((body) => ({ body }))),
};

export default {
  async fetch(request, env, execution) {
    const control = CONTROLS[request.headers.get("x-fault-control")];
    if (control) return Response.json((await control(await request.json())) ?? null);
    return handle("fetch", request, env, execution);
  },

  queue(batch, env, execution) {
    const given = faults.brokenHub ? { queue: batch.queue, messages: batch.messages.map(hurried) } : batch;
    return handle("queue", given, env, execution);
  },

  scheduled: (controller, env, execution) => handle("scheduled", controller, env, execution),
};
