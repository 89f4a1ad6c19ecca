import { Buffer } from "node:buffer";
import { hkdfSync } from "node:crypto";
import { eq } from "drizzle-orm";
import { type CryptoKey, calculateJwkThumbprint, exportJWK, importPKCS8, type JWK, SignJWT } from "jose";
import { LRUCache } from "lru-cache";
import { IDENTITY_ALGORITHM, IDENTITY_TYPE, type IdentityClaims } from "../../../contracts/app-proxy.ts";
import { LIFETIMES, LIMITS } from "../../../contracts/limits.ts";
import { present } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { users } from "../../identity/tables.ts";

export type Rights = Pick<IdentityClaims, "aud" | "sub" | "kind" | "workspaces" | "permissions" | "callingApp">;

/** RFC 8410: with any 32 bytes after it, an Ed25519 private key. */
const PKCS8_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");
/** A token is sent for this long, so that it has two thirds of its life left when it arrives. */
const REUSE_MS = (LIFETIMES.appIdentity * 1000) / 3;

const pairs = new Map<string, { privateKey: CryptoKey; jwk: JWK }>();
const tokens = new LRUCache<string, { token: string; signedAt: number }>({
  maxSize: 4_000_000,
  sizeCalculation: ({ token }, key) => token.length + key.length,
});

/** Derived from the signing key, so there is no other secret to set, and every isolate has the same. */
async function pairOf(signingKey: string) {
  const known = pairs.get(signingKey);
  if (known) return known;
  const seed = Buffer.from(hkdfSync("sha256", signingKey, "veranda", "app identity", 32));
  const pem = `-----BEGIN PRIVATE KEY-----\n${Buffer.concat([PKCS8_PREFIX, seed]).toString("base64")}\n-----END PRIVATE KEY-----`;
  const privateKey = await importPKCS8(pem, IDENTITY_ALGORITHM, { extractable: true });
  const { kty, crv, x } = await exportJWK(privateKey);
  const kid = await calculateJwkThumbprint({ kty, crv, x });
  const pair = { privateKey, jwk: { kty, crv, x, kid, alg: IDENTITY_ALGORITHM, use: "sig" } };
  pairs.set(signingKey, pair);
  return pair;
}

export async function answerJwks({ config }: Services): Promise<Response> {
  const keys = (await Promise.all(config.signingKeys.map(pairOf))).map(({ jwk }) => jwk);
  return Response.json({ keys }, { headers: { "cache-control": "public, max-age=60" } });
}

async function profileOf({ db }: Services, userId: string) {
  const [user] = await db.select().from(users).where(eq(users.id, userId));
  const { email, firstName, lastName } = present(user);
  return { email, name: [firstName, lastName].filter(Boolean).join(" ") || email };
}

async function sign(services: Services, rights: Rights, key: string): Promise<string> {
  const signedAt = Date.now();
  const { privateKey, jwk } = await pairOf(services.config.signingKeys[0]);
  const iat = Math.floor(signedAt / 1000);
  const claims: IdentityClaims = {
    ...rights,
    ...(rights.kind !== "app" && (await profileOf(services, rights.sub))),
    workspaces: rights.workspaces.slice(0, LIMITS.identityWorkspaces),
    ...(rights.workspaces.length > LIMITS.identityWorkspaces && { hasMoreWorkspaces: true }),
    iss: services.config.hosts.consoleOrigin,
    iat,
    exp: iat + LIFETIMES.appIdentity,
  };
  const token = await new SignJWT({ ...claims })
    .setProtectedHeader({ alg: IDENTITY_ALGORITHM, typ: IDENTITY_TYPE, kid: jwk.kid })
    .sign(privateKey);
  tokens.set(key, { token, signedAt });
  return token;
}

/** A token is reused only for exactly the same rights, which are worked out for each request. */
export function identityToken(services: Services, rights: Rights): string | Promise<string> {
  const key = JSON.stringify(rights);
  const known = tokens.get(key);
  return known && Date.now() - known.signedAt < REUSE_MS ? known.token : sign(services, rights, key);
}
