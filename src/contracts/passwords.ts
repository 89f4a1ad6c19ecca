import { Buffer } from "node:buffer";
import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { LIMITS } from "./limits.ts";

// The stored form, `scrypt$N$r$p$salt$key`, is a contract: the local stack writes the first admin's.

interface Cost {
  N: number;
  r: number;
  p: number;
}

/** Workers refuse N·r·p above 2^20. This cost takes 16 MiB of an isolate's 128 MB. */
export const SCRYPT_COST: Cost = { N: 2 ** 14, r: 8, p: 5 };

function derive(password: string, salt: Uint8Array, cost: Cost): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // The same password can arrive composed or decomposed, depending on the keyboard.
    scrypt(password.normalize("NFKC"), salt, 32, cost, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await derive(password, salt, SCRYPT_COST);
  const { N, r, p } = SCRYPT_COST;
  return ["scrypt", N, r, p, salt.toString("base64url"), key.toString("base64url")].join("$");
}

/** Takes as long without a stored hash as with one, so that timing does not tell which accounts exist. */
export async function verifyPassword(password: string, stored: string | null | undefined): Promise<boolean> {
  const [, N, r, p, salt, key] = stored?.split("$") ?? [];
  if (!salt || !key) {
    await hashPassword(password);
    return false;
  }
  const actual = await derive(password, Buffer.from(salt, "base64url"), { N: Number(N), r: Number(r), p: Number(p) });
  return timingSafeEqual(actual, Buffer.from(key, "base64url"));
}

/** Why a new password cannot be used, if it cannot. */
export function passwordProblem(password: string): string | undefined {
  const { length } = [...password];
  if (length >= LIMITS.minPasswordLength && length <= LIMITS.maxPasswordLength) return undefined;
  return `A password needs ${LIMITS.minPasswordLength} to ${LIMITS.maxPasswordLength} characters.`;
}
