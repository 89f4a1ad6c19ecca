import { Buffer } from "node:buffer";
import { hkdfSync } from "node:crypto";
import { CompactEncrypt, compactDecrypt, errors } from "jose";
import type { Config } from "./config.ts";

/** The id tells which key made a value, and nothing of the key. */
function keyOf({ encryptionKey }: Pick<Config, "encryptionKey">): { id: string; key: Uint8Array } {
  const derive = (use: string, bytes: number) => Buffer.from(hkdfSync("sha256", encryptionKey, "veranda", use, bytes));
  return { id: derive("key id", 8).toString("hex"), key: derive("A256GCM", 32) };
}

/**
 * A JSON value as a compact JWE.
 *
 * @param subject Whose value it is. Copied to another row, it does not decrypt.
 */
export function encrypt(config: Pick<Config, "encryptionKey">, subject: string, value: unknown): Promise<string> {
  const { id, key } = keyOf(config);
  return new CompactEncrypt(new TextEncoder().encode(JSON.stringify(value)))
    .setProtectedHeader({ alg: "dir", enc: "A256GCM", kid: id, sub: subject })
    .encrypt(key);
}

/** The value, unless it was altered, or made with another key or for another subject. */
export async function decrypt(config: Pick<Config, "encryptionKey">, subject: string, jwe: string): Promise<unknown> {
  try {
    const options = { keyManagementAlgorithms: ["dir"], contentEncryptionAlgorithms: ["A256GCM"] };
    const { plaintext, protectedHeader } = await compactDecrypt(jwe, keyOf(config).key, options);
    return protectedHeader.sub === subject ? JSON.parse(new TextDecoder().decode(plaintext)) : undefined;
  } catch (error) {
    if (error instanceof errors.JOSEError) return undefined;
    throw error;
  }
}
