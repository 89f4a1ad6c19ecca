import { Buffer } from "node:buffer";
import { publicDecrypt, verify, X509Certificate } from "node:crypto";
import * as v from "valibot";
import { AppName } from "../../../contracts/app-manifest.ts";
import { SIGNATURE_HEADERS, type SignedParts, textToSign } from "../../../contracts/app-signature.ts";
import { LIFETIMES } from "../../../contracts/limits.ts";
import { Refusal } from "../../../core/errors.ts";
import { sha256 } from "../../../core/tokens.ts";

// What can be told of a signed request, or of a certificate, without any I/O.

export type Claim = SignedParts & { signature: Buffer };

export const unauthenticated = (code: string, message: string): Refusal => new Refusal(code, message, { status: 401 });

export const isSigned = ({ headers }: Request): boolean =>
  headers.has(SIGNATURE_HEADERS.name) || headers.has(SIGNATURE_HEADERS.signature);

function header({ headers }: Request, name: string, isValid: (value: string) => boolean, rule: string): string {
  const value = headers.get(name);
  if (value !== null && isValid(value)) return value;
  throw unauthenticated("SIGNATURE_MALFORMED", `The header ${name} must hold ${rule}.`);
}

/** What a request says of itself, if it is well formed and recent. */
export function readClaim(request: Request, body: Uint8Array, now = Date.now()): Claim {
  const matching = (pattern: RegExp) => (value: string) => pattern.test(value);
  const name = header(request, SIGNATURE_HEADERS.name, (value) => v.is(AppName, value), "the app's name");
  const timestamp = header(request, SIGNATURE_HEADERS.timestamp, matching(/^\d{13}$/), "milliseconds since 1970");
  const nonce = header(
    request,
    SIGNATURE_HEADERS.nonce,
    matching(/^[\w-]{16,64}$/),
    '16 to 64 letters, digits, "-" or "_"',
  );
  const signature = header(
    request,
    SIGNATURE_HEADERS.signature,
    matching(/^[\w+/-]{1,700}=*$/),
    "the signature in base64",
  );
  const secondsOff = Math.abs(now - Number(timestamp)) / 1000;
  if (secondsOff > LIFETIMES.appSignature) {
    const rule = `A signature is good for ${LIFETIMES.appSignature} s. Sign again, and check the app's clock.`;
    throw unauthenticated("SIGNATURE_EXPIRED", `The timestamp is ${Math.ceil(secondsOff)} s off. ${rule}`);
  }
  const { method, url } = request;
  return { name, method, url: new URL(url), timestamp, nonce, body, signature: Buffer.from(signature, "base64") };
}

/** Only the matching key makes a signature whose padding comes out right, whatever it signed. */
function isByKey(certificate: X509Certificate, signature: Buffer): boolean {
  try {
    publicDecrypt(certificate.publicKey.export({ type: "spki", format: "pem" }), signature);
    return true;
  } catch {
    return false;
  }
}

export function checkClaim(claim: Claim, certificate: X509Certificate): void {
  if (verify("sha256", textToSign(claim), certificate.publicKey, claim.signature)) return;
  if (isByKey(certificate, claim.signature)) {
    const { method, url } = claim;
    const seen = `It arrived as ${method} ${url.host}${url.pathname}, with a body of ${claim.body.length} bytes.`;
    throw unauthenticated(
      "REQUEST_CHANGED",
      `The request is not the one that was signed. ${seen} Sign exactly what is sent.`,
    );
  }
  throw unauthenticated(
    "WRONG_KEY",
    `The signature is not by the key of "${claim.name}". Use the key of its certificate.`,
  );
}

export const fingerprintOf = (certificate: X509Certificate): string => sha256(certificate.raw);

function parse(pem: string): X509Certificate | undefined {
  try {
    return new X509Certificate(pem.replace(/^\uFEFF/, ""));
  } catch {
    return undefined;
  }
}

/** A certificate that an app could use from now on. Who issued it does not matter: an admin vouches for it. */
export function readCertificate(pem: string): X509Certificate {
  const refuse = (message: string): Refusal => new Refusal("INVALID_CERTIFICATE", message);
  if (pem.includes("PRIVATE KEY"))
    throw refuse("This holds a private key. Send cert.pem alone, and keep key.pem to yourself.");
  const certificate = pem.length <= 16_384 ? parse(pem) : undefined;
  if (!certificate)
    throw refuse('This is no X.509 certificate in PEM. It must start with "-----BEGIN CERTIFICATE-----".');
  const { asymmetricKeyType, asymmetricKeyDetails } = certificate.publicKey;
  const bits = asymmetricKeyDetails?.modulusLength ?? 0;
  if (asymmetricKeyType !== "rsa" || bits < 2048 || bits > 4096) {
    throw refuse("The certificate must be for an RSA key of 2048 to 4096 bits. Make a new key pair.");
  }
  if (new Date(certificate.validTo) <= new Date())
    throw refuse(`The certificate ended on ${certificate.validTo}. Make a new one.`);
  return certificate;
}
