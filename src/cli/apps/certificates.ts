import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { connectAsPerson } from "../account/connect.ts";
import { usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { given } from "../outcome.ts";
import { localTime } from "../terminal.ts";
import { accepted } from "./outcome.ts";

const LIST = /* GraphQL */ `query AppCertificates($name: String) {
  appCertificates(name: $name) { appName fingerprint subject expiresAt approvedAt }
}`;
const APPROVE = /* GraphQL */ `mutation ApproveAppCertificate($name: String!, $fingerprint: String!) {
  result: approveAppCertificate(name: $name, fingerprint: $fingerprint) {
    success error { code message fields { field message } } certificate { appName fingerprint }
  }
}`;
const SET = /* GraphQL */ `mutation SetAppCertificate($name: String!, $certificate: String!) {
  result: setAppCertificate(name: $name, certificate: $certificate) {
    success error { code message fields { field message } } certificate { appName fingerprint }
  }
}`;
const DELETE = /* GraphQL */ `mutation DeleteAppCertificate($name: String!, $fingerprint: String!) {
  result: deleteAppCertificate(name: $name, fingerprint: $fingerprint) {
    success error { code message fields { field message } } certificate { appName fingerprint }
  }
}`;

export async function certificates(run: Invocation, name?: string) {
  const { appCertificates } = await (await connectAsPerson(run)).request(LIST, { name });
  run.out.table(
    ["APP", "STATE", "FINGERPRINT", "ENDS"],
    appCertificates.map((each) => [
      each.appName,
      each.approvedAt ? "approved" : "waiting",
      each.fingerprint,
      localTime(each.expiresAt),
    ]),
    "There is no certificate. An app submits its own when it starts.",
  );
  return { certificates: appCertificates };
}

/** Only the certificate leaves this machine, even from a file that holds the key too. */
async function readPem(file: string): Promise<string> {
  const bytes = await readFile(file).catch(() => {
    throw usageError(`${file} is neither a whole fingerprint nor a file that can be read. Check it.`);
  });
  // PEM is ASCII, so without its NULs UTF-16 reads the same.
  const text = bytes.toString("latin1").replaceAll("\0", "");
  const pem = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/.exec(text)?.[0];
  if (pem) return pem;
  throw usageError(`${file} holds no certificate in PEM. Give the app's config/cert.pem.`);
}

export async function trust(run: Invocation, name: string, which: string) {
  const certificate = /^([\da-f]{2}:?){32}$/i.test(which) ? undefined : await readPem(resolve(run.shell.cwd, which));
  const api = await connectAsPerson(run);
  const { result } = await (certificate
    ? api.request(SET, { name, certificate })
    : api.request(APPROVE, { name, fingerprint: which }));
  const approved = given(accepted(result).certificate);
  run.out.say(`${approved.appName} now signs with ${approved.fingerprint}, and with no other.`);
  return approved;
}

export async function distrust(run: Invocation, name: string, fingerprint: string) {
  const { result } = await (await connectAsPerson(run)).request(DELETE, { name, fingerprint });
  const deleted = given(accepted(result).certificate);
  run.out.say(`Deleted that certificate of ${name}.`);
  return deleted;
}
