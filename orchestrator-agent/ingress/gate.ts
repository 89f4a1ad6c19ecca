import { timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { IDENTITY_HEADER } from "../../src/contracts/app-proxy.ts";
import { grantOf, INGRESS_HEADER, type IngressRefusal, IngressSigner } from "../../src/contracts/ingress.ts";
import { LIFETIMES } from "../../src/contracts/limits.ts";

const SIGNED = /^([a-z\d._-]+) (\d{13}) ([\w-]{16,64}) ([\da-f]{64})$/;
/** The platform's clock may be ahead of the node's by as much as it may be behind. */
const LONGEST_MS = 2 * LIFETIMES.ingressSignature * 1000;

export interface Admitted {
  app: string;
  /** The platform gives it as the nonce. */
  requestId: string;
}

/** Lets in what the platform signed for this node, once. */
export class Gate {
  /** By the second in which they expire. */
  readonly #spent = new Map<number, Set<string>>();
  #keys: string[] = [];
  /** Of the latest grants, since many requests come under each. */
  readonly #signers = new Map<string, { identity: string; signer: IngressSigner }>();

  setKey(key: string, others: string[] = []): void {
    this.#keys = [key, ...others];
    this.#signers.clear();
  }

  check(
    { method = "", url = "", headers }: Pick<IncomingMessage, "method" | "url" | "headers">,
    now = Date.now(),
  ): Admitted | IngressRefusal {
    const header = headers[INGRESS_HEADER];
    if (header === undefined) return "INGRESS_UNSIGNED";
    const [, app, expiry, nonce, given] = SIGNED.exec(String(header)) ?? [];
    if (!app || !nonce || !given) return "INGRESS_SIGNATURE_INVALID";
    if (this.#keys.length === 0) return "INGRESS_NOT_READY";
    const expiresAt = Number(expiry);
    const identity = String(headers[IDENTITY_HEADER]);
    const isSignedWith = (key: string): boolean => {
      const signature = this.#signerOf(key, app, identity, expiresAt).signature(nonce, method, url);
      return timingSafeEqual(Buffer.from(signature), Buffer.from(given));
    };
    if (!this.#keys.some(isSignedWith)) return "INGRESS_SIGNATURE_INVALID";
    if (expiresAt < now || expiresAt > now + LONGEST_MS) return "INGRESS_SIGNATURE_EXPIRED";
    return this.#spend(given, Math.ceil(expiresAt / 1000), now)
      ? { app, requestId: nonce }
      : "INGRESS_SIGNATURE_REPLAYED";
  }

  #signerOf(key: string, app: string, identity: string, expiresAt: number): IngressSigner {
    const name = `${key} ${app} ${expiresAt}`;
    const known = this.#signers.get(name);
    if (known?.identity === identity) return known.signer;
    if (this.#signers.size >= 100) this.#signers.clear();
    const signer = new IngressSigner(grantOf(key, app, identity, expiresAt));
    this.#signers.set(name, { identity, signer });
    return signer;
  }

  #spend(signature: string, second: number, now: number): boolean {
    let spent = this.#spent.get(second);
    if (!spent) {
      spent = new Set();
      this.#spent.set(second, spent);
      setTimeout(() => this.#spent.delete(second), (second + 1) * 1000 - now).unref();
    }
    return spent.size < spent.add(signature).size;
  }
}
