import type { Follower } from "./follower.ts";

// All that a hub stores describes its open sockets, and a deploy closes those. So it has no format to keep.

export interface SavedFollower {
  socketId: string;
  id: string;
  key: string;
  position: number;
}

const PREFIX = "follower:";
const keyOf = (socketId: string, id: string): string => `${PREFIX}${socketId}:${JSON.stringify(id)}`;

/** What a hub needs to carry on after hibernation. Positions move together, so an event costs one write in all. */
export class HubStore {
  readonly #kv: SyncKvStorage;

  constructor(kv: SyncKvStorage) {
    this.#kv = kv;
  }

  /** Every saved follower has had the events up to this one. */
  get delivered(): number {
    return this.#kv.get("delivered") ?? 0;
  }

  set delivered(position: number) {
    if (position !== this.delivered) this.#kv.put("delivered", position);
  }

  /** Whether a step failed, and must be tried again. */
  get isBehind(): boolean {
    return this.#kv.get("isBehind") ?? false;
  }

  set isBehind(value: boolean) {
    if (value !== this.isBehind) this.#kv.put("isBehind", value);
  }

  get nextPingAt(): number {
    return this.#kv.get("nextPingAt") ?? 0;
  }

  set nextPingAt(time: number) {
    this.#kv.put("nextPingAt", time);
  }

  save({ connection: { socketId }, running: { id }, subscription: { key }, position }: Follower): void {
    this.#kv.put<SavedFollower>(keyOf(socketId, id), { socketId, id, key, position });
  }

  delete(socketId: string, id: string): void {
    this.#kv.delete(keyOf(socketId, id));
  }

  *followers(): Generator<SavedFollower> {
    const { delivered } = this;
    for (const [, saved] of this.#kv.list<SavedFollower>({ prefix: PREFIX })) {
      yield { ...saved, position: Math.max(saved.position, delivered) };
    }
  }
}
