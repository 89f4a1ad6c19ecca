import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { decodeJwt, SignJWT } from "jose";
import Provider from "oidc-provider";
import type { Page } from "playwright-core";
import { SSO_CALLBACK_PATH } from "../../src/contracts/sign-in-settings.ts";
import { startOwnStack } from "../support/index.ts";

const CLIENT = { client_id: "veranda-console", client_secret: "a secret: with+signs/that%need escaping" };
const FORM = `<!doctype html><title>Provider</title><link rel="icon" href="data:,">
  <form><input name="subject" aria-label="Subject"><button>Sign in there</button></form>`;

export const newKey = () => generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey;

/**
 * A real `oidc-provider`, which demands PKCE, and a stack that trusts it. They are on different sites, as in production.
 *
 * @param isThin It keeps the claims for its userinfo endpoint, and offers only client_secret_basic.
 */
export async function startWithProvider(settings: object, isThin: boolean) {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const stack = await startOwnStack({
    VERANDA_OIDC_ISSUER: issuer,
    VERANDA_OIDC_CLIENT_ID: CLIENT.client_id,
    VERANDA_OIDC_CLIENT_SECRET: CLIENT.client_secret,
    VERANDA_OIDC_DOMAINS: "example.org",
    VERANDA_OIDC_NAME: "Acme ID",
    ...settings,
  });
  const key = newKey();
  const people = new Map();
  const method = isThin ? "client_secret_basic" : "client_secret_post";
  const provider = new Provider(issuer, {
    clients: [
      { ...CLIENT, redirect_uris: [stack.consoleUrl() + SSO_CALLBACK_PATH], token_endpoint_auth_method: method },
    ],
    clientAuthMethods: [method],
    conformIdTokenClaims: isThin,
    claims: { email: ["email", "email_verified"], profile: ["given_name", "family_name"] },
    jwks: { keys: [{ ...key.export({ format: "jwk" }), kid: "one" }] },
    cookies: { keys: [randomUUID()] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    ttl: { AccessToken: 60, Grant: 600, IdToken: 60, Interaction: 600, Session: 600 },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...people.get(sub) }) }),
  });

  /** `idToken` holds claims to change, and may hold another `key` to sign with. */
  const faults = { isDown: false, idToken: undefined };
  provider.use(async (ctx, next) => {
    await next();
    if (!faults.idToken || !ctx.body?.id_token) return;
    const { key: signer = key, ...changes } = faults.idToken;
    const token = new SignJWT({ ...decodeJwt(ctx.body.id_token), ...changes });
    ctx.body.id_token = await token.setProtectedHeader({ alg: "RS256", kid: "one" }).sign(signer);
  });

  async function interact(request, response, accountId: string | null) {
    if (accountId === null) return response.setHeader("content-type", "text/html").end(FORM);
    if (!people.has(accountId)) return provider.interactionFinished(request, response, { error: "access_denied" });
    const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
    grant.addOIDCScope("openid email profile");
    const consent = { grantId: await grant.save() };
    return provider.interactionFinished(request, response, { login: { accountId }, consent });
  }

  const answer = provider.callback();
  server.on("request", (request, response) => {
    const { pathname, searchParams } = new URL(request.url, issuer);
    if (faults.isDown) request.socket.destroy();
    else if (pathname.startsWith("/interaction/")) interact(request, response, searchParams.get("subject"));
    else answer(request, response);
  });

  return {
    ...stack,
    issuer,
    faults,
    /** An account at the provider. Its claims can be changed later. */
    addPerson(claims = {}) {
      const sub = randomUUID();
      const usual = { email: `${sub}@example.org`, email_verified: true, given_name: "Zoë", family_name: "Diallo" };
      people.set(sub, { sub, ...usual, ...claims });
      return people.get(sub);
    },
    async stop() {
      server.close().closeAllConnections();
      await stack.stop();
    },
  };
}

/** Fills in the provider's form, which then forgets the person. */
export async function signInThere(page: Page, { sub }: { sub: string }) {
  await page.getByLabel("Subject").fill(sub);
  await page.getByRole("button", { name: "Sign in there" }).click();
  await page.waitForURL(({ hostname }) => hostname !== "127.0.0.1");
  await page.context().clearCookies({ domain: "127.0.0.1" });
}

export async function continueAs(page: Page, person: { sub: string }) {
  await page.getByRole("button", { name: "Continue with Acme ID" }).click();
  await signInThere(page, person);
}

export async function sessionCookieOf(page: Page): Promise<string | undefined> {
  const found = (await page.context().cookies()).find(({ name }) => name === "__Host-veranda_session");
  return found && `${found.name}=${found.value}`;
}
