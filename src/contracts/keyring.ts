import { hkdf } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";

/** The first key signs or encrypts. The others are only accepted, while keys roll over. */
export type Keyring = [current: string, ...others: string[]];

export interface Keys {
  signing: Keyring;
  encryption: Keyring;
}

/** The Worker's secrets that hold these keys. One that is not needed is "none", since a secret cannot be empty. */
export function keySecrets({ signing, encryption }: Keys) {
  return {
    VERANDA_SIGNING_KEY: signing[0],
    VERANDA_OTHER_SIGNING_KEYS: signing.slice(1).join(" ") || NO_KEYS,
    VERANDA_ENCRYPTION_KEY: encryption[0],
    VERANDA_OTHER_ENCRYPTION_KEYS: encryption.slice(1).join(" ") || NO_KEYS,
  };
}

const NO_KEYS = "none";

export const splitKeys = (text: string): string[] => text.split(/\s+/).filter((key) => key !== "" && key !== NO_KEYS);

/** Tells a key from others, and nothing of the key. It is the `kid` of each value that the key encrypts. */
export const keyId = (key: string): string =>
  bytesToHex(hkdf(sha256, utf8ToBytes(key), utf8ToBytes("veranda"), utf8ToBytes("key id"), 8));

/** The answer to `GET /keys`: the ids of the Worker's keys, current first. */
export interface KeyStatus extends Record<keyof Keys, string[]> {
  /** How many stored secrets each key encrypts, by its id. */
  secrets: Record<string, number>;
}

/** The answer to `POST /keys/reseal`. */
export interface Resealed {
  resealed: number;
  unreadable: number;
}
