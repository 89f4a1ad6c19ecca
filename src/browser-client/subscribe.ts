import { lostAccess } from "./access.ts";
import { failure, VerandaError } from "./errors.ts";
import type { Variables } from "./query.ts";
import { type OperationFrame, Socket } from "./socket.ts";
import { type Handlers, Subscription } from "./subscription.ts";

// All of a page's subscriptions share one socket, which is open only while there are any.

const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 30_000;
/** A socket that is lost sooner counts as a failed attempt, so one that keeps being closed is tried ever less often. */
const STABLE_MS = 10_000;
const BAD_REQUEST = 4400;
const FORBIDDEN = 4403;

const subscriptions = new Map<string, Subscription>();
let lastId = 0;
let socket: Socket | undefined;
let retryTimer: number | undefined;
let failures = 0;

function start(id: string, { payload }: Subscription): void {
  if (socket?.readyAt) socket.send({ type: "subscribe", id, payload });
}

function connect(): void {
  if (socket || subscriptions.size === 0) return;
  clearTimeout(retryTimer);
  socket = new Socket({ ready: startAll, frame: receive, lost: recover });
}

function startAll(): void {
  for (const [id, subscription] of subscriptions) start(id, subscription);
}

function forget(id: string): boolean {
  const wasThere = subscriptions.delete(id);
  if (subscriptions.size === 0) {
    socket?.close();
    socket = undefined;
  }
  return wasThere;
}

async function receive(frame: OperationFrame): Promise<void> {
  const subscription = subscriptions.get(frame.id);
  if (!subscription) return;
  if (frame.type === "next") return subscription.receive(frame.payload);
  const error = frame.type === "error" ? new VerandaError(frame.payload) : undefined;
  // It passes, and starting again loses nothing.
  if (error?.code === "RATE_LIMITED") return socket?.drop();
  forget(frame.id);
  // Over a socket, an ended session has the same code as a missing scope.
  const lost = error?.code === "PERMISSION_DENIED" ? await lostAccess() : undefined;
  subscription.end(lost?.code === "SESSION_ENDED" ? lost : error);
}

function endAll(ending: [string, Subscription][], error: VerandaError): void {
  for (const [id, subscription] of ending) if (forget(id)) subscription.end(error);
}

async function recover(code?: number, reason = ""): Promise<void> {
  const readyAt = socket?.readyAt;
  const affected = [...subscriptions];
  socket = undefined;
  if (code === BAD_REQUEST) return endAll(affected, failure("VALIDATION_ERROR", reason));
  const lost = code === FORBIDDEN || !readyAt ? await lostAccess() : undefined;
  if (lost || code === FORBIDDEN) return endAll(affected, lost ?? failure("PERMISSION_DENIED", reason));
  // A new subscription may have connected meanwhile.
  if (socket) return;

  if (readyAt && Date.now() - readyAt >= STABLE_MS) failures = 0;
  // After a deploy every page comes back, and the jitter spreads them out.
  retryTimer = setTimeout(connect, Math.random() * Math.min(FIRST_WAIT_MS * 2 ** failures++, LONGEST_WAIT_MS));
  for (const [id, subscription] of affected) if (subscriptions.has(id)) subscription.report("reconnecting");
}

addEventListener("online", connect);

/** Follows a subscription across lost connections, with each event once and in order. Returns what stops it. */
export function subscribe(query: string, variables: Variables, given: Handlers | Handlers["next"]): () => void {
  // The server answers a malformed frame by closing the socket, which the others share.
  if (typeof query !== "string" || typeof (variables ?? {}) !== "object" || Array.isArray(variables) || !given) {
    throw new TypeError("Call subscribe(query, variables, onData), with {} for no variables.");
  }
  const id = String(++lastId);
  const subscription = new Subscription(query, variables, typeof given === "function" ? { next: given } : given);
  subscriptions.set(id, subscription);
  start(id, subscription);
  connect();
  return () => {
    subscription.mute();
    if (forget(id) && socket?.readyAt) socket.send({ type: "complete", id });
  };
}
