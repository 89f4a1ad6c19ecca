import { hkdfSync } from "node:crypto";
import { CompactEncrypt, compactDecrypt, errors } from "jose";
import { type Keyring, keyId } from "../contracts/keyring.ts";

type Keys = { encryptionKeys: Keyring };

const cipherKey = (key: string): Uint8Array => new Uint8Array(hkdfSync("sha256", key, "veranda", "A256GCM", 32));

function seal([current]: Keyring, subject: unknown, plaintext: Uint8Array): Promise<string> {
  return new CompactEncrypt(plaintext)
    .setProtectedHeader({ alg: "dir", enc: "A256GCM", kid: keyId(current), sub: subject })
    .encrypt(cipherKey(current));
}

async function open(keys: Keyring, jwe: string) {
  const keyFor = ({ kid }: { kid?: string }) => cipherKey(keys.find((key) => keyId(key) === kid) ?? keys[0]);
  const options = { keyManagementAlgorithms: ["dir"], contentEncryptionAlgorithms: ["A256GCM"] };
  try {
    return await compactDecrypt(jwe, keyFor, options);
  } catch (error) {
    if (error instanceof errors.JOSEError) return undefined;
    throw error;
  }
}

/**
 * A JSON value as a compact JWE. Wherever it is stored must be listed in features/keys/places.ts.
 *
 * @param subject Whose value it is. Copied to another row, it does not decrypt.
 */
export function encrypt({ encryptionKeys }: Keys, subject: string, value: unknown): Promise<string> {
  return seal(encryptionKeys, subject, new TextEncoder().encode(JSON.stringify(value)));
}

/** The value, unless it was altered, or made with an unknown key or for another subject. */
export async function decrypt({ encryptionKeys }: Keys, subject: string, jwe: string): Promise<unknown> {
  const opened = await open(encryptionKeys, jwe);
  return opened?.protectedHeader.sub === subject ? JSON.parse(new TextDecoder().decode(opened.plaintext)) : undefined;
}

/** The same value and subject under the first key, if any of the keys opens it. */
export async function reencrypt(keys: Keyring, jwe: string): Promise<string | undefined> {
  const opened = await open(keys, jwe);
  return opened && seal(keys, opened.protectedHeader.sub, opened.plaintext);
}
