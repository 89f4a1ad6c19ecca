import { eq } from "drizzle-orm";
import { SIGN_IN_PATH, type SignInResult } from "../../contracts/gateway.ts";
import { LIFETIMES } from "../../contracts/limits.ts";
import { noSuchWebapp, notAMember, noticePage } from "../../contracts/notice-page.ts";
import { accessTo } from "../../core/access.ts";
import { asRefusal } from "../../core/failures.ts";
import type { Services } from "../../core/services.ts";
import { isUuid } from "../../core/text.ts";
import { newSecret, SignedToken, sha256 } from "../../core/tokens.ts";
import { sessionCaller } from "../identity/authenticate.ts";
import { webappSessions, webapps } from "./tables.ts";

// The console's cookie never reaches a webapp's host. The edge sends the browser here with `state`, the hash of a
// secret in one of its cookies; it goes back with a token that only the holder of that secret can exchange.

interface HandOff {
  jti: string;
  sessionId: string;
  webappId: string;
  state: string;
  next: string;
}

const handOffToken = new SignedToken<HandOff>("webapp-sign-in", LIFETIMES.handOff);

function redirect(location: string): Response {
  return new Response(null, {
    status: 302,
    headers: { location, "cache-control": "no-store", "referrer-policy": "no-referrer" },
  });
}

export async function startHandOff(services: Services, webappId: string, request: Request): Promise<Response> {
  const { db, config } = services;
  const { consoleOrigin } = config.hosts;
  const [webapp] = isUuid(webappId) ? await db.select().from(webapps).where(eq(webapps.id, webappId)) : [];
  if (!webapp) return noticePage(noSuchWebapp(consoleOrigin));

  const url = new URL(request.url);
  const origin = config.hosts.webappOrigin(webapp.subdomain);
  const next = URL.parse(url.searchParams.get("next") ?? origin);
  if (next?.origin !== origin) {
    const text = "This sign-in link leads somewhere other than its webapp. Open the webapp from your list instead.";
    return noticePage({
      status: 400,
      title: "Invalid redirect target",
      text,
      link: { label: "See your webapps", href: "/" },
    });
  }

  const caller = await sessionCaller(services, request);
  if (!caller) return redirect(`${consoleOrigin}/login?${new URLSearchParams({ next: url.pathname + url.search })}`);
  if (!accessTo({ caller }, webapp.workspaceId)) return noticePage(notAMember(consoleOrigin));

  const path = next.pathname + next.search;
  const state = url.searchParams.get("state");
  // A link that did not come from the edge is bound to no browser. The edge will start again.
  if (!state) return redirect(origin + path);
  const claims = { jti: crypto.randomUUID(), sessionId: caller.sessionId, webappId: webapp.id, state, next: path };
  return redirect(`${origin}${SIGN_IN_PATH}?token=${await handOffToken.sign(config, claims)}`);
}

export async function finishHandOff(
  { db, config }: Services,
  webappId: string,
  token: string,
  nonce: string,
): Promise<SignInResult> {
  const claims = await handOffToken.verify(config, token);
  if (claims?.webappId !== webappId) return { next: "/" };
  const { jti, sessionId, state, next } = claims;
  if (state !== sha256(nonce)) return { next };
  const { secret, hash } = newSecret();
  try {
    const inserted = await db
      .insert(webappSessions)
      .values({ id: jti, sessionId, webappId, tokenHash: hash })
      .onConflictDoNothing()
      .returning({ id: webappSessions.id });
    return inserted.length > 0 ? { next, cookie: secret } : { next };
  } catch (error) {
    // The viewer signed out after the token was made.
    if (asRefusal(error)?.category === "NOT_FOUND") return { next };
    throw error;
  }
}
