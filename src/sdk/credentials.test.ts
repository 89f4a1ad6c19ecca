import { generateKeyPairSync } from "node:crypto";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../test/support/folders.ts";
import { makeKeyPair } from "../cli/app/key-pair.ts";
import { loadCertificate, loadPrivateKey } from "./credentials.ts";

const { certificate, privateKey } = await makeKeyPair("test");
const saved = (content: string | Uint8Array) => join(temporaryFolder({ "a.pem": content }), "a.pem");

test.each([
  ["CRLF and a BOM", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["CR", (text) => text.replaceAll("\n", "\r")],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
])("a key pair saved with %s loads", async (_, encode) => {
  expect(`${await loadCertificate(saved(encode(certificate)))}`).toBe(certificate);
  expect(`${await loadPrivateKey(saved(encode(privateKey)))}`).toBe(privateKey);
});

test("a wrong file is named, and a key is never quoted", async () => {
  const curve = generateKeyPairSync("ed25519").privateKey;
  const pem = (more = {}) => saved(curve.export({ type: "pkcs8", format: "pem", ...more }));
  await expect(loadCertificate(saved(privateKey))).rejects.toThrow(/a.pem is not an X.509 certificate/);
  await expect(loadPrivateKey(saved(certificate))).rejects.toThrow(/a.pem is not a private key/);
  await expect(loadPrivateKey(pem())).rejects.toThrow(/not an RSA key/);
  await expect(loadPrivateKey(pem({ cipher: "aes-128-cbc", passphrase: "a" }))).rejects.toThrow(/has a passphrase/);
  await expect(loadPrivateKey(join(temporaryFolder(), "none"))).rejects.toThrow(/veranda app prepare/);
  await expect(loadPrivateKey(privateKey.slice(30))).rejects.toThrow(/^The private key is not a private key in PEM.$/);
});
