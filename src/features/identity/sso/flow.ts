import { parse, serialize } from "hono/utils/cookie";
import { LIFETIMES, LIMITS } from "../../../contracts/limits.ts";
import { noticePage } from "../../../contracts/notice-page.ts";
import { requireSession } from "../../../core/access.ts";
import { ANONYMOUS } from "../../../core/caller.ts";
import { type Context, createContext, requireExchange } from "../../../core/context.ts";
import { Refusal } from "../../../core/errors.ts";
import { disclose } from "../../../core/failures.ts";
import { addToCounters } from "../../../core/rate-counters.ts";
import type { StartSingleSignOnInput } from "../../../core/resolver-types.generated.ts";
import type { Services } from "../../../core/services.ts";
import { SignedToken, sha256 } from "../../../core/tokens.ts";
import { requireOffer } from "../../workspaces/joining.ts";
import { sessionCaller } from "../authenticate.ts";
import { confirmPassword } from "../passwords.ts";
import { requireResetLink } from "../reset-links.ts";
import { loadUser } from "../users.ts";
import { admit, type Purpose } from "./admission.ts";
import { destinationOf } from "./destination.ts";
import { authorizationUrl, type Challenge, identify, newChallenge, requireProvider } from "./provider.ts";

// An attempt begins with a mutation, which no other origin can send, and waits in a cookie of the browser that sent it.

interface Attempt extends Challenge {
  purpose: Purpose;
  next: string;
}

const attemptToken = new SignedToken<Attempt>("single-sign-on", LIFETIMES.singleSignOn);

/** Each attempt has its own, so that two tabs do not spoil each other's. */
const cookieName = (state: string): string => `__Host-veranda_sso_${sha256(state).slice(0, 8)}`;

const attemptCookie = (state: string, value: string, maxAge: number): string =>
  serialize(cookieName(state), value, { path: "/", secure: true, httpOnly: true, sameSite: "Lax", maxAge });

/**
 * Both ends of an attempt call the provider, which a stranger must not be able to flood in our name. Each has its own
 * count, since a cookie can be sent back any number of times.
 */
async function count(ctx: Context, end: "single-sign-on" | "single-sign-on-return"): Promise<void> {
  const [tally] = await addToCounters(ctx, [`${end}:${requireExchange(ctx).address}`]);
  if (tally && tally.count > LIMITS.singleSignOnsPerMinute) {
    const message = `Single sign-on allows ${LIMITS.singleSignOnsPerMinute} attempts a minute. Try again in ${tally.secondsLeft} seconds.`;
    throw new Refusal("TOO_MANY_ATTEMPTS", message, { status: 429 });
  }
}

async function begin(ctx: Context, purpose: Purpose, next: string, email?: string): Promise<{ url: string }> {
  await count(ctx, "single-sign-on");
  const challenge = newChallenge();
  const url = await authorizationUrl(ctx, challenge, email);
  const token = await attemptToken.sign(ctx.config, { ...challenge, purpose, next });
  requireExchange(ctx).cookies.push(attemptCookie(challenge.state, token, LIFETIMES.singleSignOn));
  return { url };
}

export async function startSingleSignOn(ctx: Context, input: StartSingleSignOnInput): Promise<{ url: string }> {
  requireProvider(ctx);
  const next = destinationOf(input.next, ctx.config.hosts.consoleOrigin);
  const [invitation, reset] = [input.invitationToken?.trim(), input.resetToken?.trim()];
  if (invitation && reset) throw new Refusal("INVALID_INPUT", "Give invitationToken or resetToken, not both.");
  if (invitation) {
    const { email } = await requireOffer(ctx, invitation);
    return begin(ctx, { kind: "invitation", token: invitation }, next, email);
  }
  if (!reset) return begin(ctx, { kind: "sign-in" }, next);
  const { user } = await requireResetLink(ctx, reset);
  return begin(ctx, { kind: "reset", token: reset }, next, user.email);
}

/** An identity is as good as the password, so a borrowed session is not enough to add one. */
export async function startLinking(ctx: Context, password: string): Promise<{ url: string }> {
  const { userId, sessionId } = requireSession(ctx);
  requireProvider(ctx);
  const user = await loadUser(ctx, userId);
  if (ctx.config.signIn.passwords && user.passwordHash) await confirmPassword(ctx, user, password);
  return begin(ctx, { kind: "link", sessionId }, "/account", user.email);
}

/** The page on which the attempt began. */
function wayBack(attempt: Attempt | undefined): string {
  if (!attempt) return "/login";
  const { purpose, next } = attempt;
  if (purpose.kind === "link") return next;
  return purpose.kind === "sign-in" ? `/login?${new URLSearchParams({ next })}` : `/${purpose.kind}#${purpose.token}`;
}

const STALE = "This sign-in was used already, took too long, or began in another browser. Start it again.";

export async function answerCallback(services: Services, request: Request): Promise<Response> {
  const { config, requestId } = services;
  const url = new URL(request.url);
  const state = url.searchParams.get("state") ?? "";
  const attempt = await attemptToken.verify(
    config,
    parse(request.headers.get("cookie") ?? "")[cookieName(state)] ?? "",
  );
  const headers = { "cache-control": "no-store", "referrer-policy": "no-referrer" };
  const spent = attemptCookie(state, "", 0);
  try {
    if (attempt?.state !== state) throw new Refusal("INVALID_STATE", STALE);
    const ctx = createContext(services, (await sessionCaller(services, request)) ?? ANONYMOUS, request);
    await count(ctx, "single-sign-on-return");
    await admit(ctx, await identify(services, attempt, url), attempt.purpose);
    const location = config.hosts.consoleOrigin + attempt.next;
    const response = new Response(null, { status: 303, headers: { ...headers, location } });
    for (const cookie of [spent, ...requireExchange(ctx).cookies]) response.headers.append("set-cookie", cookie);
    return response;
  } catch (error) {
    const { status, message } = disclose(error, requestId);
    const link = { label: "Go back", href: wayBack(attempt) };
    const notice = { status, title: "Single sign-on did not succeed", text: message, link };
    return noticePage(notice, { ...headers, "set-cookie": spent });
  }
}
