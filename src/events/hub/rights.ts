import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { verifyCredentials } from "../../graphql/live/credentials.ts";
import type { Reading } from "../reading.ts";
import { CHANGES_RIGHTS } from "../types.ts";
import type { Follower } from "./follower.ts";

const TRUST_RIGHTS_MS = 60_000;

/** @param sessionMark A mark that was read before this call, if one was. */
async function verify(services: Services, hub: string, followers: Follower[], sessionMark?: number): Promise<void> {
  if (followers.length === 0) return;
  const at = Date.now();
  const connections = [...new Set(followers.map(({ connection }) => connection))];
  const marks = connections.map(({ verified }) => sessionMark ?? verified?.sessionMark ?? -1);
  const credentials = connections.map(({ credential }) => credential);
  for (const [place, verdict] of (await verifyCredentials(services, credentials, hub)).entries()) {
    const connection = connections[place];
    if (verdict instanceof Refusal) connection?.refuse(verdict);
    else connection?.renew(services, { caller: verdict.caller, sessionMark: marks[place] ?? -1, at });
  }
}

/**
 * Rights end through events, or through a session's end, which moves the mark. Both are read before the events are
 * sent, so nothing committed after the loss of a right is delivered, and a quiet hub never asks Postgres.
 */
export function checkRights(services: Services, hub: string, followers: Follower[], reading: Reading): Promise<void> {
  const { events, sessionMark } = reading;
  const now = Date.now();
  const haveChanged = events.some(({ type }) => CHANGES_RIGHTS.has(type));
  const doubtful = followers.filter(
    ({ connection: { verified, expiresAt }, isSaved }) =>
      haveChanged || !isSaved || (verified?.sessionMark ?? -1) < sessionMark || now >= expiresAt,
  );
  return verify(services, hub, doubtful, sessionMark);
}

export function hasOldRights({ connection }: Follower): boolean {
  return Date.now() - (connection.verified?.at ?? 0) > TRUST_RIGHTS_MS;
}

/** Catches a change that no event told of, such as a row edited by hand. It follows a delivery, and delays none. */
export function recheckOldRights(services: Services, followers: Follower[]): Promise<void> {
  const old = followers.filter(hasOldRights);
  return verify(services, old[0]?.connection.hub ?? "", old);
}
