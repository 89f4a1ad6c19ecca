// Stands around either Worker's bundle, gives each invocation its allowance, and takes a test's orders.
// biome-ignore-all assist/source/organizeImports: the rules must be in place before the bundle loads.
import { asInvocation, limits, usage } from "./rules.js";
import { injected, strike } from "./injection.js";
import * as bundle from "./index.js";

export * from "./index.js";

const HANDLERS_OF_CLASSES = Object.values(bundle).flatMap(function ownPrototypes(exported) {
  const isOurs = typeof exported === "function" && !/\[native code\]/.test(String(exported));
  return isOurs ? [exported.prototype, ...ownPrototypes(Object.getPrototypeOf(exported))] : [];
});

for (const prototype of new Set(HANDLERS_OF_CLASSES)) {
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (name === "constructor" || typeof value !== "function") continue;
    prototype[name] = function (...args) {
      return asInvocation(() => value.apply(this, args));
    };
  }
}

const CONTROLS = {
  inject: (fault) => Object.assign(injected, { fault, strikes: 0, calls: 0 }),
  strikes: () => injected.strikes,
  limit: (given) => Object.assign(limits, given),
  takeUsage() {
    const taken = { ...usage };
    usage.subrequests = 0;
    return taken;
  },
  async objects(prefix, { BUCKET }) {
    const sizes = {};
    for (let page = { truncated: true }; page.truncated; ) {
      page = await BUCKET.list({ prefix, cursor: page.cursor });
      for (const { key, size } of page.objects) sizes[key] = size;
    }
    return sizes;
  },
};

const worker = bundle.default;

export default {
  async fetch(request, env, execution) {
    const control = CONTROLS[request.headers.get("x-platform-control")];
    if (control) return Response.json(await control(await request.json(), env));
    if (request.url.length > 16 * 1024) return new Response("URI Too Long", { status: 414 });
    return asInvocation(() => worker.fetch(request, env, execution));
  },
  queue(batch, env, execution) {
    // A consumer that dies has acknowledged nothing.
    const settled = [];
    const messages = batch.messages.map((message) => {
      const { id, timestamp, body, attempts } = message;
      const later = (name) => (options) => settled.push(() => message[name](options));
      return { id, timestamp, body, attempts, ack: later("ack"), retry: later("retry") };
    });
    const retryAll = (options) => settled.push(() => batch.retryAll(options));
    return asInvocation(async () => {
      await strike("consumer", () => worker.queue({ queue: batch.queue, messages, retryAll }, env, execution));
      for (const settle of settled) settle();
    });
  },
  scheduled: (...args) => asInvocation(() => worker.scheduled(...args)),
};
