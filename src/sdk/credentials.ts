import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { byteOrderMark } from "../contracts/routing/encodings.ts";
import { invalidSetup } from "./environment.ts";
import { messageOf } from "./errors.ts";

/** PEM text, or the path of a file that holds it. */
export type Pem = string | Uint8Array;

export interface Credentials {
  name: string;
  certificate: X509Certificate;
  privateKey: KeyObject;
}

export const CERTIFICATE_FILE = "config/cert.pem";
export const KEY_FILE = "config/key.pem";

/** PowerShell and Notepad save text as UTF-16, or with a mark before it. */
function decoded(bytes: Uint8Array): string {
  return new TextDecoder(byteOrderMark(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
}

async function read(source: Pem, what: string): Promise<{ pem: string; where: string }> {
  if (typeof source !== "string") return { pem: decoded(source), where: `The ${what}` };
  // A key that has lost its first line must not be quoted as a path.
  if (/-----|\n/.test(source) || source.length > 1000) return { pem: source, where: `The ${what}` };
  try {
    return { pem: decoded(await readFile(source)), where: resolve(source) };
  } catch (error) {
    const fix = 'Restore it, or set CERT_PATH and KEY_PATH. For an app with no key pair, run "veranda app prepare".';
    throw invalidSetup(`The ${what} cannot be read (${messageOf(error)}). ${fix}`);
  }
}

export async function readCertificate(source: Pem): Promise<X509Certificate> {
  const { pem, where } = await read(source, "certificate");
  try {
    return new X509Certificate(pem);
  } catch {
    throw invalidSetup(`${where} is not an X.509 certificate in PEM, which starts with BEGIN CERTIFICATE.`);
  }
}

export async function readPrivateKey(source: Pem): Promise<KeyObject> {
  const { pem, where } = await read(source, "private key");
  if (pem.includes("ENCRYPTED")) throw invalidSetup(`${where} has a passphrase. Remove it with "openssl pkey".`);
  let key: KeyObject;
  try {
    key = createPrivateKey(pem);
  } catch {
    throw invalidSetup(`${where} is not a private key in PEM.`);
  }
  if (key.asymmetricKeyType !== "rsa") throw invalidSetup(`${where} is not an RSA key, which Veranda needs.`);
  return key;
}

/** Reads and checks a certificate, and gives it in PEM. */
export async function loadCertificate(path = process.env.CERT_PATH || CERTIFICATE_FILE): Promise<Buffer> {
  return Buffer.from((await readCertificate(path)).toString());
}

/** Reads and checks an RSA key, and gives it in PEM. */
export async function loadPrivateKey(path = process.env.KEY_PATH || KEY_FILE): Promise<Buffer> {
  return Buffer.from((await readPrivateKey(path)).export({ type: "pkcs8", format: "pem" }));
}

export async function loadCredentials(name: string, certificatePem: Pem, keyPem: Pem): Promise<Credentials> {
  const certificate = await readCertificate(certificatePem);
  const privateKey = await readPrivateKey(keyPem);
  if (certificate.checkPrivateKey(privateKey)) return { name, certificate, privateKey };
  throw invalidSetup("The private key is not the certificate's. Use the two files of one key pair.");
}
