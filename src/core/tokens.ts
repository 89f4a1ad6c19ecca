import { createHash, randomBytes } from "node:crypto";
import { errors, type JWTPayload, jwtVerify, SignJWT } from "jose";
import type { Config } from "./config.ts";

export function sha256(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex");
}

/** A revocable credential: 256 random bits for its holder, and their hash for the row that can be deleted. */
export function newSecret(prefix = ""): { secret: string; hash: string } {
  const secret = prefix + randomBytes(32).toString("base64url");
  return { secret, hash: sha256(secret) };
}

/** Short-lived signed claims of one purpose. A token made for one purpose is worthless for any other. */
export class SignedToken<Claims extends object> {
  readonly #purpose: string;
  readonly #seconds: number;

  constructor(purpose: string, seconds: number) {
    this.#purpose = purpose;
    this.#seconds = seconds;
  }

  sign(config: Config, claims: Claims): Promise<string> {
    return new SignJWT(claims as JWTPayload)
      .setProtectedHeader({ alg: "HS256" })
      .setAudience(this.#purpose)
      .setExpirationTime(`${this.#seconds}s`)
      .sign(new TextEncoder().encode(config.signingKeys[0]));
  }

  /** The claims, unless the token is forged, expired or made for another purpose. */
  async verify(config: Config, token: string): Promise<Claims | undefined> {
    const options = { audience: this.#purpose, algorithms: ["HS256"] };
    for (const key of config.signingKeys) {
      try {
        return (await jwtVerify<Claims>(token, new TextEncoder().encode(key), options)).payload;
      } catch (error) {
        if (!(error instanceof errors.JOSEError)) throw error;
      }
    }
    return undefined;
  }
}
