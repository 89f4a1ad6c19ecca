import { executeSubscriptionEvent } from "graphql";
import type { SignedInCaller } from "../../core/caller.ts";
import { createContext } from "../../core/context.ts";
import { isDatabaseUnreachable } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { mapInParallel } from "../../core/parallel.ts";
import type { Services } from "../../core/services.ts";
import { errorsOf, presentResult } from "../../graphql/live/operations.ts";
import type { Event } from "../types.ts";
import type { Follower } from "./follower.ts";

/** The results, as JSON by event position, that these followers all get. */
export interface Rendering {
  followers: Follower[];
  payloads: Map<number, string>;
}

/** Several events' results passed the limits of one reply, or of a step, so fewer must be made at a time. */
export class TooManyAtOnce extends Error {}

/** A step holds all of its results until it sends them, in an isolate of 128 MB. */
const CHARACTERS_PER_STEP = 8_000_000;

interface Batch {
  services: Services;
  events: Event[];
  /** Of the results so far. */
  characters: number;
}

/** What two callers of the same kind, webapp and role can still differ in. */
const PERSONAL: ReadonlySet<unknown> = new Set(["userId", "sessionId", "tokenId"]);

const callerOf = ({ connection }: Follower): SignedInCaller => present(connection.verified).caller;

function onlyRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  throw error;
}

/**
 * Executes once, as the first follower, and watches what the resolvers read of who that is. The result serves all who
 * are the same in those respects, and the others get executions of their own. So no field has to declare that it
 * depends on the viewer, and none can forget to.
 */
async function renderAlike(batch: Batch, followers: Follower[]): Promise<Rendering[]> {
  const { services, events } = batch;
  const first = present(followers[0]);
  const { feed, field, args, execution, reportsCursor } = first.subscription;
  const read = new Set<string | symbol>();
  const caller = new Proxy(callerOf(first), {
    get(target, name) {
      if (PERSONAL.has(name)) read.add(name);
      return Reflect.get(target, name);
    },
  });
  const ctx = createContext(services, caller);
  const from = followers.reduce((least, { position }) => Math.min(least, position), first.position);
  const selected = events.flatMap((event) => {
    const value = event.position > from && feed.select(event, args, ctx);
    return value ? [{ position: event.position, value }] : [];
  });

  const refusal = selected.length > 0 ? await feed.admit?.(ctx, args).catch(onlyRefusal) : undefined;
  const values = refusal ? [] : selected.map(({ value }) => value);
  const sifted = (values.length > 0 && (await feed.sift?.(ctx, args, values))) || values;
  const shown = selected.flatMap(({ position }, place) => (sifted[place] ? [{ position, value: sifted[place] }] : []));

  // Side by side, so that the events share their round trips.
  const payloads = await Promise.all(
    shown.map(async ({ position, value }) => {
      const cursor = String(position);
      const rootValue = { [field]: { ...value, cursor } };
      const result = await executeSubscriptionEvent({ ...execution, rootValue, contextValue: ctx });
      const outage = result.errors?.find((error) => isDatabaseUnreachable(error.originalError));
      if (outage) throw outage.originalError;
      if (ctx.budget.refusal && selected.length > 1) throw new TooManyAtOnce();
      if (batch.characters > CHARACTERS_PER_STEP && events.length > 1) throw new TooManyAtOnce();
      const payload = { ...presentResult(result, ctx), ...(reportsCursor && { extensions: { cursor } }) };
      const json = JSON.stringify(payload);
      batch.characters += json.length;
      return [position, json] as const;
    }),
  );

  if (read.size === 0 && !refusal) return [{ followers, payloads: new Map(payloads) }];
  const identity = (follower: Follower): string =>
    [...read].map((name) => Reflect.get(callerOf(follower), name)).join();
  const [same = [], ...others] = Map.groupBy(followers, identity).values();
  if (refusal)
    for (const { connection, running } of same) connection.fail(running, errorsOf(refusal, services.requestId));
  const rest = await mapInParallel(others, (group) => renderAlike(batch, group));
  return [{ followers: same, payloads: new Map(payloads) }, ...rest.flat()];
}

/** A fault that trying again cannot mend ends these subscriptions. Otherwise it would stop the hub for good. */
async function renderOrEnd(batch: Batch, followers: Follower[]): Promise<Rendering[]> {
  try {
    return await renderAlike(batch, followers);
  } catch (error) {
    if (error instanceof TooManyAtOnce || isDatabaseUnreachable(error)) throw error;
    const errors = errorsOf(error, batch.services.requestId);
    for (const { connection, running } of followers) connection.fail(running, errors);
    return [];
  }
}

/** Each follower's results for these events, made once for all who share an operation, a webapp and a role. */
export async function render(services: Services, followers: Follower[], events: Event[]): Promise<Rendering[]> {
  if (events.length === 0) return [];
  const groups = [...Map.groupBy(followers, ({ subscription }) => subscription.key).values()].flatMap((alike) => [
    ...Map.groupBy(alike, ({ connection }) => connection.audience).values(),
  ]);
  const batch = { services, events, characters: 0 };
  return (await mapInParallel(groups, (group) => renderOrEnd(batch, group))).flat();
}
