import { createLocalJWKSet, errors, type JSONWebKeySet, jwtVerify } from "jose";
import { IDENTITY_ALGORITHM, IDENTITY_HEADER, IDENTITY_TYPE, JWKS_PATH } from "../../contracts/app-proxy.ts";
import type { Identity } from "../context.ts";
import { HttpError } from "../errors.ts";

const FRESH_MS = 60_000;
/** Tokens with made-up key ids must not each cost a request to the platform. */
const LEAST_PAUSE_MS = 1000;
const FETCH_MS = 5000;
const CLOCK_TOLERANCE_SECONDS = 10;

/**
 * Checks the platform's word on who is calling. The issuer is not compared, since a container knows the platform by
 * another address: the keys are that platform's alone. jose's own remote set is not used, because it fails every
 * request while its refresh fails.
 */
export class IdentityVerifier {
  readonly #url: URL;
  readonly #appName: string;
  #keys: ReturnType<typeof createLocalJWKSet> | undefined;
  #fetching = Promise.resolve();
  #askedAt = Number.NEGATIVE_INFINITY;

  constructor(platform: URL, appName: string) {
    this.#url = new URL(JWKS_PATH, platform);
    this.#appName = appName;
  }

  async verify({ headers }: Request): Promise<Identity> {
    const token = headers.get(IDENTITY_HEADER);
    if (!token) throw new HttpError(401, "Call this app through Veranda's proxy.", "IDENTITY_MISSING");
    const refreshing = this.#refresh(this.#keys ? FRESH_MS : LEAST_PAUSE_MS);
    if (!this.#keys) await refreshing;
    try {
      return await this.#read(token).catch(async (error) => {
        if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
        await this.#refresh(LEAST_PAUSE_MS);
        return this.#read(token);
      });
    } catch (error) {
      if (error instanceof HttpError) throw error;
      if (error instanceof errors.JWTExpired) {
        throw new HttpError(401, "The identity has expired. Check the app's clock.", "IDENTITY_EXPIRED");
      }
      throw new HttpError(401, "The identity is not one that Veranda signed for this app.", "IDENTITY_INVALID");
    }
  }

  async #read(token: string): Promise<Identity> {
    if (!this.#keys) throw new HttpError(503, "The app cannot fetch Veranda's keys. Try again.", "KEYS_UNAVAILABLE");
    const { payload } = await jwtVerify<Identity>(token, this.#keys, {
      algorithms: [IDENTITY_ALGORITHM],
      typ: IDENTITY_TYPE,
      audience: this.#appName,
      requiredClaims: ["exp", "sub"],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    });
    return payload as Identity;
  }

  #refresh(ifOlderThanMs: number): Promise<void> {
    if (performance.now() - this.#askedAt > ifOlderThanMs) {
      this.#askedAt = performance.now();
      this.#fetching = this.#fetch().catch(() => {});
    }
    return this.#fetching;
  }

  async #fetch(): Promise<void> {
    const response = await fetch(this.#url, { signal: AbortSignal.timeout(FETCH_MS), redirect: "error" });
    this.#keys = createLocalJWKSet((await response.json()) as JSONWebKeySet);
  }
}
