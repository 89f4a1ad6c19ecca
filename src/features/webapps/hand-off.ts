import { eq } from "drizzle-orm";
import { SIGN_IN_PATH, type SignInResult, type Site } from "../../contracts/gateway.ts";
import { LIFETIMES } from "../../contracts/limits.ts";
import { noSuchWebapp, notAMember, noticePage } from "../../contracts/notice-page.ts";
import { accessTo, ifVisible, requireSession } from "../../core/access.ts";
import type { SessionCaller } from "../../core/caller.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { asRefusal } from "../../core/failures.ts";
import type { SignInWebappFrameInput } from "../../core/resolver-types.generated.ts";
import type { Services } from "../../core/services.ts";
import { isUuid } from "../../core/text.ts";
import { newSecret, SignedToken, sha256 } from "../../core/tokens.ts";
import { sessionCaller } from "../identity/authenticate.ts";
import { findSite } from "./sites.ts";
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

/** The site at this address, whichever of its hosts that is on. */
async function siteAt(services: Services, address: URL | null): Promise<Site | null> {
  const { hosts } = services.config;
  const siteName = address && hosts.siteNameOf(address.hostname);
  return siteName && hosts.webappOrigin(siteName) === address.origin ? findSite(services, siteName) : null;
}

async function signInUrl({ config }: Services, caller: SessionCaller, webappId: string, next: URL, state: string) {
  const claims = {
    jti: crypto.randomUUID(),
    sessionId: caller.sessionId,
    webappId,
    state,
    next: next.pathname + next.search,
  };
  return `${next.origin}${SIGN_IN_PATH}?token=${await handOffToken.sign(config, claims)}`;
}

export async function startHandOff(services: Services, webappId: string, request: Request): Promise<Response> {
  const { db, config } = services;
  const { consoleOrigin } = config.hosts;
  const [webapp] = isUuid(webappId) ? await db.select().from(webapps).where(eq(webapps.id, webappId)) : [];
  if (!webapp) return noticePage(noSuchWebapp(consoleOrigin));

  const url = new URL(request.url);
  const next = URL.parse(url.searchParams.get("next") ?? config.hosts.webappOrigin(webapp.subdomain));
  if (!next || (await siteAt(services, next))?.id !== webapp.id) {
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

  const state = url.searchParams.get("state");
  // A link that did not come from the edge is bound to no browser. The edge will start again.
  if (!state) return redirect(next.origin + next.pathname + next.search);
  return redirect(await signInUrl(services, caller, webapp.id, next, state));
}

/** The same hand-off for a frame, whose requests to the console may come without its cookie. */
export async function signInFrame(ctx: Context, input: SignInWebappFrameInput): Promise<string> {
  const caller = requireSession(ctx);
  const next = URL.parse(input.next);
  const site = ifVisible(ctx, await siteAt(ctx, next));
  if (!next || !site) throw new Refusal("WEBAPP_NOT_FOUND", "None of your webapps lives at that address.");
  return signInUrl(ctx, caller, site.id, next, input.state);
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
