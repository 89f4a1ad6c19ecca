import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";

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

/** Lets its holder sign requests to one app on one node, as one identity, until it expires. */
export interface IngressGrant {
  app: string;
  expiresAt: number;
  key: string;
}

type Mac = ReturnType<typeof hmac.create>;

// For so short a text, a Worker's own HMAC takes several times as long as this library.
const encoder = new TextEncoder();
const macOf = (key: string): Mac => hmac.create(sha256, hexToBytes(key));
const digest = (mac: Mac, text: string): string => bytesToHex(mac.update(encoder.encode(text)).digest());

export function grantOf(nodeKey: string, app: string, identity: string, expiresAt: number): IngressGrant {
  return { app, expiresAt, key: digest(macOf(nodeKey), `veranda-ingress-v1\n${app}\n${expiresAt}\n${identity}`) };
}

/** A body is streamed, so it cannot be signed. The nonce keeps a signature from serving a second one. */
export class IngressSigner {
  readonly #grant: IngressGrant;
  readonly #mac: Mac;

  constructor(grant: IngressGrant) {
    this.#grant = grant;
    this.#mac = macOf(grant.key);
  }

  /** @param target The path and the query. */
  signature(nonce: string, method: string, target: string): string {
    return digest(this.#mac.clone(), `${nonce}\n${method}\n${target}`);
  }

  header(nonce: string, method: string, target: string): string {
    return `${this.#grant.app} ${this.#grant.expiresAt} ${nonce} ${this.signature(nonce, method, target)}`;
  }
}
