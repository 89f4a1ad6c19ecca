import { eq } from "drizzle-orm";
import { LRUCache } from "lru-cache";
import * as v from "valibot";
import type { GuestToken } from "../../../contracts/gateway.ts";
import { decrypt } from "../../../core/encryption.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { users } from "../../identity/tables.ts";
import { findVisit } from "../sites.ts";
import { type SupersetInstance, supersetInstances, webapps } from "../tables.ts";
import { Account, type Guest, mintGuestToken } from "./api.ts";
import { credentialsSubject } from "./instances.ts";

/** Well within the 5 minutes that Superset gives a token. It spares Superset a sign-in for each visitor. */
const KEEP_TOKEN_MS = 60_000;
const KEEP_PROBLEM_MS = 3000;
const ANYONE: Guest = { username: "anonymous", first_name: "", last_name: "" };

const recent = new LRUCache<string, { answer: GuestToken; until: number }>({ max: 1000 });

async function guestOf({ db }: Services, userId: string): Promise<Guest | undefined> {
  const [user] = await db.select().from(users).where(eq(users.id, userId));
  return user && { username: user.email, first_name: user.firstName ?? "", last_name: user.lastName ?? "" };
}

async function mint(
  { config }: Services,
  instance: SupersetInstance,
  dashboardId: string,
  guest: Guest,
): Promise<GuestToken> {
  const account = await decrypt(config, credentialsSubject(instance.id), instance.credentials);
  if (!v.is(Account, account))
    return { problem: "Superset's password cannot be decrypted. An admin must enter it again." };
  try {
    return { token: await mintGuestToken(instance.url, account, dashboardId, guest) };
  } catch (error) {
    if (error instanceof Refusal) return { problem: error.message };
    throw error;
  }
}

/** A token for the one dashboard that this site shows. Null for someone who may not see it, or for another type of site. */
export async function guestToken(services: Services, siteName: string, cookie: string): Promise<GuestToken | null> {
  const visit = await findVisit(services, siteName, cookie);
  if (!visit) return null;
  const member = visit.standing === "member" ? visit.caller.userId : undefined;
  const guest = visit.isPublic ? ANYONE : member && (await guestOf(services, member));
  const [source] = await services.db
    .select({ instance: supersetInstances, dashboardId: webapps.supersetDashboardId })
    .from(webapps)
    .innerJoin(supersetInstances, eq(supersetInstances.id, webapps.supersetInstanceId))
    .where(eq(webapps.id, visit.webappId));
  if (!guest || !source?.dashboardId) return null;

  const key = [source.instance.credentials, source.dashboardId, guest.username].join();
  const known = recent.get(key);
  if (known && known.until > Date.now()) return known.answer;
  const answer = await mint(services, source.instance, source.dashboardId, guest);
  recent.set(key, { answer, until: Date.now() + ("token" in answer ? KEEP_TOKEN_MS : KEEP_PROBLEM_MS) });
  return answer;
}
