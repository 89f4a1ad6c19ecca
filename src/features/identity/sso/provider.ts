import * as oauth from "oauth4webapi";
import { LIMITS } from "../../../contracts/limits.ts";
import { type Provider, SSO_CALLBACK_PATH } from "../../../contracts/sign-in-settings.ts";
import { Refusal } from "../../../core/errors.ts";
import { log } from "../../../core/log.ts";
import type { Services } from "../../../core/services.ts";
import { needsUserinfo, type Person, readPerson } from "./claims.ts";

// All that is said to the OpenID provider. Nothing is cached: sign-ins are rare, and its keys may change at any time.

/** What ties the provider's answer to the browser that asked. */
export interface Challenge {
  state: string;
  nonce: string;
  verifier: string;
}

export const newChallenge = (): Challenge => ({
  state: oauth.generateRandomState(),
  nonce: oauth.generateRandomNonce(),
  verifier: oauth.generateRandomCodeVerifier(),
});

export function requireProvider({ config }: Services): Provider {
  if (config.signIn.provider) return config.signIn.provider;
  throw new Refusal("NOT_CONFIGURED", "This installation has no single sign-on. Sign in with your password.");
}

class Unreachable extends Error {}

function optionsFor({ issuer }: Provider) {
  return {
    // The settings allow http only on this machine.
    [oauth.allowInsecureRequests]: new URL(issuer).protocol === "http:",
    signal: () => AbortSignal.timeout(LIMITS.identityProviderSeconds * 1000),
    async [oauth.customFetch](url: string, init: object): Promise<Response> {
      const response = await fetch(url, init).catch((error) => {
        throw new Unreachable(String(error));
      });
      if (response.status < 500) return response;
      await response.body?.cancel();
      throw new Unreachable(`${url} answered ${response.status}`);
    },
  };
}

/** The provider's words reach only the log: in a callback's address, anyone can write them. */
function explain({ requestId }: Services, error: unknown): Refusal {
  const isRefusal = error instanceof oauth.ResponseBodyError || error instanceof oauth.AuthorizationResponseError;
  const said = isRefusal ? `${error.error}: ${error.error_description ?? ""}`.slice(0, 500) : undefined;
  log("warn", "Single sign-on failed", { requestId, cause: error instanceof Error ? error.message : "", said });
  if (isRefusal && error.error === "access_denied") {
    const message = "The sign-in was cancelled, or the identity provider does not let you use Veranda.";
    return new Refusal("PERMISSION_DENIED", message);
  }
  const logs = `An operator can find request ${requestId} in the logs.`;
  if (error instanceof Unreachable) {
    const message = `The identity provider cannot be reached. Try again in a moment. ${logs}`;
    return new Refusal("PROVIDER_FAILED", message, { status: 503 });
  }
  const isOurSecret = error instanceof oauth.WWWAuthenticateChallengeError || said?.startsWith("invalid_client");
  const cause = isOurSecret
    ? "The identity provider refused Veranda's client id or secret."
    : "The identity provider's answer cannot be accepted.";
  return new Refusal("PROVIDER_FAILED", `${cause} ${logs}`, { status: 502 });
}

export async function discover(provider: Provider): Promise<oauth.AuthorizationServer> {
  const issuer = new URL(provider.issuer);
  return oauth.processDiscoveryResponse(issuer, await oauth.discoveryRequest(issuer, optionsFor(provider)));
}

async function converse<Result>(
  services: Services,
  talk: (server: oauth.AuthorizationServer, provider: Provider) => Promise<Result>,
): Promise<Result> {
  const provider = requireProvider(services);
  try {
    return await talk(await discover(provider), provider);
  } catch (error) {
    throw error instanceof Refusal ? error : explain(services, error);
  }
}

const redirectUri = ({ config }: Services): string => config.hosts.consoleOrigin + SSO_CALLBACK_PATH;

/**
 * Without the question, someone who is signed in there with the wrong account can only be refused again. Providers
 * that do not know it answer with an error, and these two know it without saying so.
 */
export function canAskWhichAccount({ issuer, prompt_values_supported: prompts }: oauth.AuthorizationServer): boolean {
  if (Array.isArray(prompts)) return prompts.includes("select_account");
  return ["accounts.google.com", "login.microsoftonline.com"].includes(new URL(issuer).host);
}

export function authorizationUrl(services: Services, challenge: Challenge, email?: string): Promise<string> {
  return converse(services, async (server, provider) => {
    const url = new URL(server.authorization_endpoint ?? "");
    oauth.checkProtocol(url, !optionsFor(provider)[oauth.allowInsecureRequests]);
    const parameters = {
      client_id: provider.clientId,
      redirect_uri: redirectUri(services),
      response_type: "code",
      scope: "openid email profile",
      state: challenge.state,
      nonce: challenge.nonce,
      code_challenge: await oauth.calculatePKCECodeChallenge(challenge.verifier),
      code_challenge_method: "S256",
      // Entra ID takes only one of the two.
      ...(canAskWhichAccount(server) ? { prompt: "select_account" } : email && { login_hint: email }),
    };
    for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
    return url.href;
  });
}

/** The body is preferred: providers disagree on how Basic credentials are escaped, and Google refuses the standard's way. */
function clientAuth(server: oauth.AuthorizationServer, { clientAuth, clientSecret }: Provider): oauth.ClientAuth {
  const offered = clientAuth ? [clientAuth] : server.token_endpoint_auth_methods_supported;
  return (offered?.includes("client_secret_post") ? oauth.ClientSecretPost : oauth.ClientSecretBasic)(clientSecret);
}

/** Exchanges the code in the callback's address for the person who signed in. */
export function identify(services: Services, { state, nonce, verifier }: Challenge, callback: URL): Promise<Person> {
  return converse(services, async (server, provider) => {
    const [client, options] = [{ client_id: provider.clientId }, optionsFor(provider)];
    const response = await oauth.authorizationCodeGrantRequest(
      server,
      client,
      clientAuth(server, provider),
      oauth.validateAuthResponse(server, client, callback, state),
      redirectUri(services),
      verifier,
      options,
    );
    const tokens = await oauth.processAuthorizationCodeResponse(server, client, response, { expectedNonce: nonce });
    await oauth.validateApplicationLevelSignature(server, response, options);
    const idToken = oauth.getValidatedIdTokenClaims(tokens);
    if (!idToken) throw new Error("There is no ID token.");
    if (!server.userinfo_endpoint || !needsUserinfo(idToken)) return readPerson(provider, idToken, {});
    const userinfo = await oauth.userInfoRequest(server, client, tokens.access_token, options);
    return readPerson(provider, idToken, await oauth.processUserInfoResponse(server, client, idToken.sub, userinfo));
  });
}
