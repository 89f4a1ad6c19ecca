import { describeError, log } from "../../core/log.ts";
import { gathered } from "../../core/parallel.ts";
import type { Services } from "../../core/services.ts";
import { errorsOf } from "../../graphql/live/operations.ts";
import { cursorExpired } from "../../graphql/live/subscription.ts";
import type { Follower } from "./follower.ts";
import { hasOldRights, recheckOldRights } from "./rights.ts";
import { EVENTS_PER_STEP, step } from "./step.ts";
import type { HubStore } from "./store.ts";

/** Long enough for the largest fan-out to have left. */
const RECHECK_AFTER_MS = 1000;

interface Surroundings {
  store: HubStore;
  services(): Services;
  retrySoon(): void;
}

/** Moves a hub's followers along its log. Postgres gives the order: an announcement only says that it is time to look. */
export class Delivery {
  readonly #followers = new Set<Follower>();
  /** After a deploy or an outage, everyone comes back at once, and from about the same place. */
  readonly #replay = gathered((followers: Follower[]) => this.#replayTogether(followers).then(() => []));
  readonly #recheck = gathered<void, void>(async () => {
    await scheduler.wait(RECHECK_AFTER_MS);
    await recheckOldRights(this.#around.services(), [...this.#followers]);
    return [];
  });
  readonly #around: Surroundings;
  #mustLook = false;
  #isLooking = false;

  constructor(around: Surroundings) {
    this.#around = around;
  }

  /** Takes back a follower that was saved before hibernation. */
  restore(follower: Follower): void {
    follower.isSaved = true;
    this.#followers.add(follower);
  }

  join(follower: Follower, head: number): void {
    follower.reportCursor();
    if (head - follower.position <= EVENTS_PER_STEP) this.#add([follower]);
    else this.#around.services().defer(this.#replay(follower));
  }

  leave(follower: Follower): void {
    this.#followers.delete(follower);
    if (follower.isSaved) this.#around.store.delete(follower.connection.socketId, follower.running.id);
  }

  /** @param position The event that is announced, if that is known. */
  look(position = Number.POSITIVE_INFINITY): void {
    if (!this.#followers.values().some((follower) => follower.position < position)) return;
    this.#mustLook = true;
    if (!this.#isLooking) this.#around.services().defer(this.#run());
  }

  #add(followers: Follower[]): void {
    for (const follower of followers) if (!follower.running.isOver) this.#followers.add(follower);
    this.look();
  }

  /** A long replay runs apart, or it would hold everyone else up. */
  async #replayTogether(followers: Follower[]): Promise<void> {
    try {
      for (;;) {
        const left = followers.filter(({ running }) => !running.isOver);
        if (!left[0] || (await step(this.#around.services(), left[0].connection.hub, left)).isLatest) break;
      }
      this.#add(followers);
    } catch (error) {
      log("warn", "Replaying events failed", describeError(error));
      for (const { connection } of followers) connection.closeForNow();
    }
  }

  async #run(): Promise<void> {
    const { store, retrySoon } = this.#around;
    this.#isLooking = true;
    try {
      while (this.#mustLook) {
        this.#mustLook = false;
        await this.#stepAll();
      }
      store.isBehind = false;
    } catch (error) {
      log("warn", "Delivering events failed", describeError(error));
      // Hibernation would lose those that are not saved, without a word.
      for (const { isSaved, connection } of this.#followers) if (!isSaved) connection.closeForNow();
      store.isBehind = true;
      retrySoon();
    } finally {
      this.#isLooking = false;
    }
  }

  async #stepAll(): Promise<void> {
    const { store, services } = this.#around;
    const followers = [...this.#followers];
    if (!followers[0]) return;
    const { end, isLatest } = await step(services(), followers[0].connection.hub, followers);
    if (!isLatest) this.#mustLook = true;
    if (followers.some(hasOldRights)) services().defer(this.#recheck());

    // Written after the sends, which a pending write would hold back. If it fails, the hub's sockets close.
    const delivered = isLatest ? end : Math.max(end, store.delivered);
    store.delivered = delivered;
    for (const follower of followers) {
      const { running, position, isSaved } = follower;
      if (running.isOver) continue;
      // Only a database that was restored to an earlier state leaves a follower beyond the end.
      if (isLatest && position > end) follower.connection.fail(running, errorsOf(cursorExpired(), ""));
      else if (!isSaved && position >= delivered) {
        store.save(follower);
        follower.isSaved = true;
      }
    }
  }
}
