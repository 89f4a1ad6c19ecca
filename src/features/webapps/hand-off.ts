import { eq } from "drizzle-orm";
import { SIGN_IN_PATH, type SignInResult, type Site } from "../../contracts/gateway.ts";
import { appSiteName } from "../../contracts/hosts.ts";
import { LIFETIMES } from "../../contracts/limits.ts";
import { appNotOpen, noSuchWebapp, notAMember, noticePage } from "../../contracts/notice-page.ts";
import { accessTo, requireSession } from "../../core/access.ts";
import type { SessionCaller } from "../../core/caller.ts";
import { type Context, createContext } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { asRefusal } from "../../core/failures.ts";
import type { SignInWebappFrameInput } from "../../core/resolver-types.generated.ts";
import type { Services } from "../../core/services.ts";
import { isUuid } from "../../core/text.ts";
import { newSecret, SignedToken, sha256 } from "../../core/tokens.ts";
import { findUi } from "../apps/ui/reading.ts";
import { appUiSessions } from "../apps/ui/tables.ts";
import { sessionCaller } from "../identity/authenticate.ts";
import { findSite } from "./sites.ts";
import { webappSessions, webapps } from "./tables.ts";

// The console's cookie never reaches a webapp's host. The edge sends the browser here with `state`, the hash of a
// secret in one of its cookies; it goes back with a token that only the holder of that secret can exchange. An
// app's interface signs in the same way, with the app's id in the place of a webapp's.

interface HandOff {
  jti: string;
  sessionId: string;
  webappId: string;
  isApp?: boolean;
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

/** The label of the webapp, or of the app's interface, that has this id. */
async function siteNameFor(services: Services, id: string): Promise<string | undefined> {
  if (!isUuid(id)) return undefined;
  const [webapp] = await services.db.select().from(webapps).where(eq(webapps.id, id));
  if (webapp) return webapp.subdomain;
  const siteName = appSiteName(id);
  return (await findSite(services, siteName)) ? siteName : undefined;
}

async function mayEnter(ctx: Context, site: Site): Promise<boolean> {
  return Boolean(site.app ? await findUi(ctx, site.app.name) : accessTo(ctx, site.workspaceId));
}

async function signInUrl({ config }: Services, caller: SessionCaller, site: Site, next: URL, state: string) {
  const claims = {
    jti: crypto.randomUUID(),
    sessionId: caller.sessionId,
    webappId: site.id,
    isApp: site.app && true,
    state,
    next: next.pathname + next.search,
  };
  return `${next.origin}${SIGN_IN_PATH}?token=${await handOffToken.sign(config, claims)}`;
}

export async function startHandOff(services: Services, webappId: string, request: Request): Promise<Response> {
  const { config } = services;
  const { consoleOrigin } = config.hosts;
  const siteName = await siteNameFor(services, webappId);
  if (!siteName) return noticePage(noSuchWebapp(consoleOrigin));

  const url = new URL(request.url);
  const next = URL.parse(url.searchParams.get("next") ?? config.hosts.webappOrigin(siteName));
  const site = await siteAt(services, next);
  if (!next || site?.id !== webappId.toLowerCase()) {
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
  if (!(await mayEnter(createContext(services, caller), site))) {
    return noticePage(site.app ? appNotOpen(consoleOrigin, 403) : notAMember(consoleOrigin));
  }

  const state = url.searchParams.get("state");
  // A link that did not come from the edge is bound to no browser. The edge will start again.
  if (!state) return redirect(next.origin + next.pathname + next.search);
  return redirect(await signInUrl(services, caller, site, next, state));
}

/** The same hand-off for a frame, whose requests to the console may come without its cookie. */
export async function signInFrame(ctx: Context, input: SignInWebappFrameInput): Promise<string> {
  const caller = requireSession(ctx);
  const next = URL.parse(input.next);
  const site = await siteAt(ctx, next);
  if (!next || !site || !(await mayEnter(ctx, site)))
    throw new Refusal("WEBAPP_NOT_FOUND", "None of your webapps lives at that address.");
  return signInUrl(ctx, caller, site, next, input.state);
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
    const row = { id: jti, sessionId, tokenHash: hash };
    const insert = claims.isApp
      ? db.insert(appUiSessions).values({ ...row, appId: webappId })
      : db.insert(webappSessions).values({ ...row, webappId });
    return (await insert.onConflictDoNothing()).rowCount > 0 ? { next, cookie: secret } : { next };
  } catch (error) {
    // The viewer signed out after the token was made.
    if (asRefusal(error)?.category === "NOT_FOUND") return { next };
    throw error;
  }
}
