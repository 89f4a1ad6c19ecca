// Holds a Worker to the rules that Cloudflare, R2 and Neon enforce and Miniflare does not, and injects faults.
// It changes the bindings' prototypes, so it also covers Durable Objects and entry points, whatever `env` they get.
import { env } from "cloudflare:workers";
import { AsyncLocalStorage } from "node:async_hooks";
import { strike } from "./injection.js";

const CONNECTIONS = 6;
const invocations = new AsyncLocalStorage();
const lastWrites = new Map();

export const limits = { subrequests: 10_000 };
/** The most that one invocation has made. */
export const usage = { subrequests: 0 };

function broken(message) {
  console.error(`A platform rule was broken: ${message}`);
  return new Error(message);
}

export const asInvocation = (act) => invocations.run({ subrequests: 0, open: 0, waiting: [] }, act);

function spend() {
  const invocation = invocations.getStore();
  if (!invocation) return undefined;
  usage.subrequests = Math.max(usage.subrequests, ++invocation.subrequests);
  if (invocation.subrequests > limits.subrequests) throw broken("Too many subrequests.");
  return invocation;
}

/** A seventh call waits until one of six has its headers. */
async function subrequest(act) {
  const invocation = spend();
  if (!invocation) return act();
  if (invocation.open < CONNECTIONS) invocation.open++;
  else await new Promise((resolve) => invocation.waiting.push(resolve));
  try {
    return await act();
  } finally {
    const next = invocation.waiting.shift();
    if (next) next();
    else invocation.open--;
  }
}

function around(owner, name, wrap) {
  const original = owner[name];
  owner[name] = function (...args) {
    return wrap((...given) => original.apply(this, given.length > 0 ? given : args), ...args);
  };
}

const storageCall = (name, call) => subrequest(() => strike("r2", call, name));

/** A deletion counts as a write, since R2's documentation does not exempt it. */
async function put(call, key) {
  const isTooSoon = Date.now() - (lastWrites.get(key) ?? 0) < 1000;
  if (isTooSoon) throw new Error("put: Reduce your concurrent request rate for the same object. (10058)");
  lastWrites.set(key, Date.now());
  return call();
}

/** A page may hold fewer keys than were asked for. Here the first holds none. */
function list(call, options = {}) {
  if (!options.cursor) return { objects: [], delimitedPrefixes: [], truncated: true, cursor: "start" };
  return call({ ...options, cursor: options.cursor === "start" ? undefined : options.cursor });
}

function withParts(upload) {
  const method =
    (name) =>
    (...args) =>
      storageCall(name, () => upload[name](...args));
  const { key, uploadId } = upload;
  return { key, uploadId, uploadPart: method("uploadPart"), complete: method("complete"), abort: method("abort") };
}

function holdBucket(bucket) {
  for (const name of ["get", "head"]) around(bucket, name, (call) => storageCall(name, call));
  around(bucket, "put", (call, key) => storageCall("put", () => put(call, key)));
  around(bucket, "list", (call, options) => storageCall("list", () => list(call, options)));
  around(bucket, "delete", async (call, keys) => {
    if ([keys].flat().length > 1000) throw broken("R2 deletes at most 1,000 keys in one call.");
    for (const key of [keys].flat()) lastWrites.set(key, Date.now());
    return storageCall("delete", call);
  });
  around(bucket, "createMultipartUpload", async (call) => withParts(await storageCall("create", call)));
  around(bucket, "resumeMultipartUpload", (call) => withParts(call()));
}

function holdQueue(queue) {
  const send = async (call, bodies) => {
    const sizes = bodies.map((body) => new Blob([JSON.stringify(body)]).size + 100);
    const isTooLarge = sizes.length > 100 || Math.max(...sizes) > 128_000 || sizes.reduce((a, b) => a + b, 0) > 256_000;
    if (isTooLarge) throw broken("A queue takes 100 messages and 256 KB at once, and 128 KB in one.");
    return subrequest(() => strike("queue", call));
  };
  const bodiesOf = (messages) => messages.map(({ body }) => body);
  around(queue, "send", (call, body) => send(call, [body]));
  around(queue, "sendBatch", (call, messages) => send(call, bodiesOf(messages)));
}

function holdObjects(namespace) {
  const method =
    (stub, name) =>
    async (...args) => {
      spend();
      return strike("objects", () => stub[name](...args));
    };
  around(namespace, "getByName", (call) => new Proxy(call(), { get: method }));
}

/** The local stack's own services stand in for named hosts, so loopback passes. */
function requireReachable({ hostname, href }) {
  if (href.length > 16 * 1024) throw broken("A URL holds at most 16 KB.");
  if (/^(\[|[\d.]+$)/.test(hostname) && hostname !== "127.0.0.1") throw broken("A Worker cannot fetch an IP address.");
  const zones = [env.VERANDA_CONSOLE_URL, `http://${env.VERANDA_WEBAPPS_DOMAIN}`].map((url) => new URL(url).hostname);
  if (zones.some((zone) => `.${hostname}`.endsWith(`.${zone}`))) throw broken("A fetch cannot reach a routed Worker.");
}

around(globalThis, "fetch", async (call, resource, init) => {
  const url = new URL(resource.url ?? resource);
  requireReachable(url);
  if (url.href !== env.VERANDA_DATABASE_ENDPOINT) return subrequest(call);
  if (init.body.length > 10 * 1024 * 1024) throw broken("Neon's open-source proxy takes 10 MiB in one request.");
  return subrequest(() => strike("database", call, init.body));
});

for (const name of ["deriveBits", "deriveKey"]) {
  around(SubtleCrypto.prototype, name, async (call, { iterations }) => {
    if (iterations > 100_000) throw broken("PBKDF2 takes at most 100,000 iterations.");
    return call();
  });
}

for (const name of ["match", "put"]) around(Cache.prototype, name, (call) => subrequest(() => strike("cache", call)));

// A socket that a stateless Worker has accepted spends the allowance of the request that opened it.
WebSocket.prototype.addEventListener = function (type, listener, options) {
  EventTarget.prototype.addEventListener.call(this, type, AsyncLocalStorage.bind(listener), options);
};

holdBucket(Object.getPrototypeOf(env.BUCKET));
if (env.EVENTS) holdQueue(Object.getPrototypeOf(env.EVENTS));
if (env.HUBS) holdObjects(Object.getPrototypeOf(env.HUBS));
