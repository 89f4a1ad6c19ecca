import type { Services } from "../../core/services.ts";
import { errorsOf } from "../../graphql/live/operations.ts";
import { cursorExpired } from "../../graphql/live/subscription.ts";
import { readAfter } from "../reading.ts";
import type { Event } from "../types.ts";
import type { Follower } from "./follower.ts";
import { type Rendering, render, TooManyAtOnce } from "./rendering.ts";
import { checkRights } from "./rights.ts";

export const EVENTS_PER_STEP = 250;

export interface Step {
  /** Each follower has now had the events up to this one. */
  end: number;
  /** Whether the log held nothing later. */
  isLatest: boolean;
}

/** Sends these followers their next events, all of them or, if it throws, none. */
export async function step(services: Services, hub: string, given: Follower[]): Promise<Step> {
  const from = given.reduce((least, { position }) => Math.min(least, position), Number.POSITIVE_INFINITY);
  const reading = await readAfter(services, hub, from, EVENTS_PER_STEP);
  await checkRights(services, hub, given, reading);
  for (const { position, connection, running } of given) {
    if (position < reading.cleared && !running.isOver) connection.fail(running, errorsOf(cursorExpired(), ""));
  }
  const followers = given.filter(({ running }) => !running.isOver);

  let events: Event[] = reading.events;
  let renderings: Rendering[] | undefined;
  while (!renderings) {
    renderings = await render(services, followers, events).catch((error) => {
      if (!(error instanceof TooManyAtOnce)) throw error;
      events = events.slice(0, Math.ceil(events.length / 4));
      return undefined;
    });
  }

  const busy = renderings.filter(({ payloads }) => payloads.size > 0);
  for (const { position } of events) {
    for (const { followers: alike, payloads } of busy) {
      const payload = payloads.get(position);
      if (payload) for (const follower of alike) follower.deliver(position, payload);
    }
  }
  const end = events.at(-1)?.position ?? from;
  for (const follower of followers) follower.advanceTo(end);
  return { end, isLatest: events === reading.events && events.length < EVENTS_PER_STEP };
}
