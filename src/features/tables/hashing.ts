import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";

/** In hex, and with no promise, unlike Web Crypto. Stored names and fingerprints depend on it. */
export const hashOf = (text: string): string => bytesToHex(sha256(utf8ToBytes(text)));
