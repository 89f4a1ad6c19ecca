import "reflect-metadata";
import { KeyObject, webcrypto } from "node:crypto";
import { X509CertificateGenerator } from "@peculiar/x509";

const ALGORITHM = {
  name: "RSASSA-PKCS1-v1_5",
  hash: "SHA-256",
  modulusLength: 2048,
  publicExponent: new Uint8Array([1, 0, 1]),
};
const TEN_YEARS = 3653 * 24 * 3600 * 1000;

export interface KeyPair {
  certificate: string;
  privateKey: string;
}

/** An RSA key and its self-signed certificate, both in PEM. */
export async function makeKeyPair(appName: string, notAfter = new Date(Date.now() + TEN_YEARS)): Promise<KeyPair> {
  const keys = await webcrypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);
  const name = [{ CN: [appName] }];
  const certificate = await X509CertificateGenerator.createSelfSigned({
    name,
    keys,
    notAfter,
    signingAlgorithm: ALGORITHM,
  });
  return {
    certificate: `${certificate.toString("pem")}\n`,
    privateKey: KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" }).toString(),
  };
}
