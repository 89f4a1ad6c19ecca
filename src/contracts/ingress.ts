import { Buffer } from "node:buffer";
import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";

// How the platform signs a request to a node's ingress. Each node has a key of its own, from its desired state.

/** On a request: `<app> <expiry in ms> <nonce> <signature>`. On every response: `INGRESS_OK`, or an `IngressRefusal`. */
export const INGRESS_HEADER = "x-veranda-ingress";
/** The response is the app's own. */
export const INGRESS_OK = "ok";

/** With their HTTP statuses. */
export const INGRESS_REFUSALS = {
  INGRESS_UNSIGNED: 401,
  INGRESS_SIGNATURE_INVALID: 401,
  INGRESS_SIGNATURE_EXPIRED: 401,
  INGRESS_SIGNATURE_REPLAYED: 401,
  /** After these two, the app has seen nothing of the request, so it may be sent again. */
  INGRESS_NOT_READY: 503,
  APP_NOT_HERE: 503,
  APP_NOT_RUNNING: 503,
  APP_UNREACHABLE: 502,
} as const;

export type IngressRefusal = keyof typeof INGRESS_REFUSALS;

/** A body is streamed, so it cannot be signed. The nonce keeps a signature from serving a second one. */
export interface IngressRequest {
  app: string;
  expiresAt: number;
  nonce: string;
  method: string;
  /** The path and the query. */
  target: string;
  /** A JWT. Its own signature stands for it. */
  identity: string;
}

export type IngressKey = ReturnType<typeof hmac.create>;

/** For so short a text, a Worker's own HMAC takes several times as long as this library. */
export const readIngressKey = (key: string): IngressKey => hmac.create(sha256, Buffer.from(key, "base64url"));

const encoder = new TextEncoder();

export function ingressSignature(key: IngressKey, request: IngressRequest): string {
  const { app, expiresAt, nonce, method, target, identity } = request;
  const text = `veranda-ingress-v1\n${app}\n${expiresAt}\n${nonce}\n${method}\n${target}\n${identity.slice(identity.lastIndexOf(".") + 1)}`;
  return bytesToHex(key.clone().update(encoder.encode(text)).digest());
}

export const ingressHeader = (key: IngressKey, request: IngressRequest): string =>
  `${request.app} ${request.expiresAt} ${request.nonce} ${ingressSignature(key, request)}`;
