// Stands around the API Worker's bundle, and breaks its queue and its calls to hubs as a test asks.
import api from "./index.js";

export * from "./index.js";

let faults = {};
const held = [];
const retries = [];

function hubs(env, isBroken) {
  return {
    getByName(name) {
      const hub = env.HUBS.getByName(name);
      return {
        fetch: (url, init) => hub.fetch(url, init),
        announce: (position) =>
          isBroken(name) ? Promise.reject(new Error("Injected: no hub")) : hub.announce(position),
      };
    },
  };
}

function queue(env) {
  return {
    send: (body) => env.EVENTS.send(body),
    async sendBatch(messages) {
      if (faults.sends === "fail") throw new Error("Injected: no queue");
      if (faults.sends === "hold") held.push(...messages.map(({ body }) => body));
      else await env.EVENTS.sendBatch(messages);
    },
  };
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
  announce: (hub, env) => env.HUBS.getByName(hub).announce(),
  takeHeld: () => held.splice(0),
  takeRetries: () => retries.splice(0),
  send: (bodies, env) => env.EVENTS.sendBatch(bodies.map((body) => ({ body }))),
};

// The Worker keeps its database client for as long as it is given the same `env`.
let forRequests;

export default {
  async fetch(request, env, execution) {
    const control = CONTROLS[request.headers.get("x-fault-control")];
    if (control) return Response.json((await control(await request.json(), env)) ?? null);
    forRequests ??= { ...env, EVENTS: queue(env), HUBS: hubs(env, () => faults.isDirectCallCut) };
    return api.fetch(request, forRequests, execution);
  },

  queue(batch, env, execution) {
    const HUBS = hubs(env, (name) => name === faults.brokenHub);
    return api.queue(
      faults.brokenHub ? { queue: batch.queue, messages: batch.messages.map(hurried) } : batch,
      { ...env, HUBS },
      execution,
    );
  },

  scheduled: (controller, env, execution) => api.scheduled(controller, { ...env, EVENTS: queue(env) }, execution),
};
