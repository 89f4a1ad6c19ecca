import { Buffer } from "node:buffer";
import { createHash, type KeyLike, randomUUID, sign } from "node:crypto";

// How an app signs a request. docs/app-identity.md gives the same for other languages.

export const SIGNATURE_HEADERS = {
  name: "x-app-name",
  timestamp: "x-app-timestamp",
  nonce: "x-app-nonce",
  signature: "x-app-signature",
} as const;

export interface SignedParts {
  name: string;
  method: string;
  url: URL;
  /** Milliseconds since 1970. */
  timestamp: string;
  nonce: string;
  body: Uint8Array;
}

/** No part can hold a line break, so one text stands for one request. The first line keeps it apart from an asset. */
export function textToSign({ name, method, url, timestamp, nonce, body }: SignedParts): Buffer {
  const bodyHash = createHash("sha256").update(body).digest("hex");
  const parts = [name, method.toUpperCase(), url.host, url.pathname, url.search.slice(1), timestamp, nonce, bodyHash];
  return Buffer.from(["veranda-request-v1", ...parts].join("\n"));
}

export function signatureHeaders(
  privateKey: KeyLike,
  request: Omit<SignedParts, "timestamp" | "nonce"> & Partial<SignedParts>,
): Record<string, string> {
  const parts = { timestamp: String(Date.now()), nonce: randomUUID(), ...request };
  return {
    [SIGNATURE_HEADERS.name]: parts.name,
    [SIGNATURE_HEADERS.timestamp]: parts.timestamp,
    [SIGNATURE_HEADERS.nonce]: parts.nonce,
    [SIGNATURE_HEADERS.signature]: Buffer.from(sign("sha256", textToSign(parts), privateKey)).toString("base64"),
  };
}
