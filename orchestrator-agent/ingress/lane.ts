import { Pool } from "undici";
import type { IngressRefusal } from "../../src/contracts/ingress.ts";
import { LIFETIMES, LIMITS } from "../../src/contracts/limits.ts";
import type { App, Instance } from "../apps/model.ts";
import { isPublic } from "../apps/names.ts";
import { pause } from "../waiting.ts";

/** Shorter than any common server keeps an idle connection, so that none closes one as a request goes out on it. */
const IDLE_MS = 1000;
/** The deadline is the platform's to keep. */
const CONNECTIONS = { keepAliveTimeout: IDLE_MS, keepAliveMaxTimeout: IDLE_MS, headersTimeout: 0, bodyTimeout: 0 };
/** For how long the platform may still send requests to a node that an app has left. */
const LINGER_MS = 2 * LIFETIMES.proxyRights * 1000;
/** New requests wait while a container with no successor drains, and must have time left for the next one's start. */
const LONGEST_BLOCKING_DRAIN_MS = 10_000;
const POLL_MS = 20;
const PREFERENCE = ["serving", "joining", "leaving", "draining"];

/** A container as the ingress sees it. */
export interface Backend {
  address: string;
  port: number;
  pool: Pool;
  /** Requests under way, other than event streams, which never end. */
  inFlight: number;
  usedAt: number;
  isOpen: boolean;
}

type Seen = Pick<Instance, "id" | "deploymentId" | "role" | "status" | "address">;

/** The way to one app's containers. Its keeper says what there is, and asks before it stops one. */
export class Lane {
  readonly #backends = new Map<string, Backend>();
  #preferred: Backend[] = [];
  #isWanted = false;
  #waiting = 0;

  get #current(): Backend | undefined {
    return this.#preferred.find(({ isOpen }) => isOpen);
  }

  update(app: Pick<App, "deployment" | "previous"> | undefined, instances: Seen[]): void {
    this.#isWanted = !!app;
    const running = instances.filter(({ status }) => status === "running");
    for (const [id, { address, pool }] of this.#backends) {
      if (running.some((instance) => instance.id === id && instance.address === address)) continue;
      void pool.destroy();
      this.#backends.delete(id);
    }
    for (const { id, deploymentId, role, address } of running) {
      const port = [app?.deployment, app?.previous].find((each) => each?.id === deploymentId)?.port;
      if (!port || !address || !isPublic(role) || this.#backends.has(id)) continue;
      const pool = new Pool(`http://${address}:${port}`, CONNECTIONS);
      this.#backends.set(id, { address, port, pool, inFlight: 0, usedAt: Number.NEGATIVE_INFINITY, isOpen: true });
    }
    this.#preferred = PREFERENCE.flatMap((role) =>
      running.flatMap((instance) => (instance.role === role ? (this.#backends.get(instance.id) ?? []) : [])),
    );
  }

  /** The container for a request, which counts as under way from now. Undefined means that one may come. */
  enter(): Backend | IngressRefusal | undefined {
    const backend = this.#current;
    if (!backend) return this.#isWanted ? undefined : "APP_NOT_HERE";
    backend.inFlight++;
    backend.usedAt = performance.now();
    return backend;
  }

  /** Holds a request for a moment. False if too many are held. */
  async hold(signal: AbortSignal): Promise<boolean> {
    if (this.#waiting >= LIMITS.ingressHeldRequests) return false;
    this.#waiting++;
    await pause(2 * POLL_MS, signal);
    this.#waiting--;
    return !signal.aborted;
  }

  /** Resolves once the container gets no more requests and has answered those that it has, or has had `mostMs` to. */
  async release(id: string, mostMs: number, signal: AbortSignal): Promise<void> {
    const backend = this.#backends.get(id);
    if (!backend) return;
    if (!this.#isWanted && performance.now() - backend.usedAt < LINGER_MS) await pause(LINGER_MS, signal);
    const isBlocking = this.#isWanted && this.#current === backend;
    backend.isOpen = false;
    const endsAt = performance.now() + (isBlocking ? Math.min(mostMs, LONGEST_BLOCKING_DRAIN_MS) : mostMs);
    while (backend.inFlight > 0 && performance.now() < endsAt && !signal.aborted) await pause(POLL_MS, signal);
    signal.throwIfAborted();
    void backend.pool.destroy();
  }
}
