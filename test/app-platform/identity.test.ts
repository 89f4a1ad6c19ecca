import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { createGrpcWebTransport } from "@connectrpc/connect-web";
import { expect, test } from "vitest";
import { makeKeyPair } from "../../src/cli/app/key-pair.ts";
import { LIMITS } from "../../src/contracts/limits.ts";
import { Marketplace } from "../../src/contracts/rpc/veranda/v1/marketplace_pb.ts";
import { uniqueName } from "../apps/support.ts";
import { recorded } from "../events/log.ts";
import { admin, anonymous, consoleUrl, createWorkspace, openWebapp, publish, request, sql } from "../support/index.ts";
import { approvedSigner, change, keyPair, refusalOf, setCertificate, signer } from "./support.ts";

const VALIDATE = "/veranda.v1.Marketplace/ValidateSignature";
const BY_FINGERPRINT = { name: "String!", fingerprint: "String!" };

async function send(headers, { path = VALIDATE, body = "{}" } = {}) {
  const init = { method: "POST", headers: { "content-type": "application/json", ...headers }, body };
  const response = await request(consoleUrl() + path, init);
  const answer = await response.json();
  return response.ok ? answer : `${response.status} ${answer.details?.[0].debug.code}`;
}

test("a name's first certificate waits for an admin, who can replace and withdraw it", async () => {
  const [root, name, first, second] = await Promise.all([admin(), uniqueName(), keyPair(0), keyPair(1)]);
  const [app, rival] = [signer(name, first), signer(name, second)];
  const { approved, fingerprint } = await app.marketplace.submitCertificate(first);
  const other = await rival.marketplace.submitCertificate(second);
  expect([approved, other.approved]).toEqual([false, false]);
  expect(await refusalOf(app.marketplace.validateSignature({}))).toBe("unauthenticated CERTIFICATE_NOT_APPROVED");
  expect(await refusalOf(rival.marketplace.submitCertificate(first))).toBe("unauthenticated WRONG_KEY");

  const asOpenSslPrintsIt = fingerprint.toUpperCase().replace(/..(?!$)/g, "$&:");
  const approve = (given) => change(root, "approveAppCertificate", BY_FINGERPRINT, { name, fingerprint: given });
  const { events } = await recorded(() => approve(asOpenSslPrintsIt));
  expect(events).toMatchObject([
    { type: "APP_CERTIFICATE_APPROVED", data: { name, fingerprint }, actor: { userId: root.id } },
  ]);
  expect(await app.marketplace.validateSignature({})).toMatchObject({ valid: true, appName: name, fingerprint });
  expect(await app.marketplace.submitCertificate(first)).toMatchObject({ approved: true });
  expect(await refusalOf(rival.marketplace.validateSignature({}))).toBe("unauthenticated WRONG_KEY");

  await approve(other.fingerprint);
  expect(await refusalOf(app.marketplace.validateSignature({}))).toBe("unauthenticated WRONG_KEY");
  expect(await rival.rpc(Marketplace, createGrpcWebTransport).validateSignature({})).toMatchObject({ valid: true });
  const { appCertificates } = await root.gql(`{ appCertificates(name: "${name}") { fingerprint subject } }`);
  expect(appCertificates).toEqual([{ fingerprint: other.fingerprint, subject: "CN=test key 1" }]);
  expect(await approve(fingerprint)).toMatchObject({ error: { code: "NOT_FOUND" } });

  const withdrawn = await recorded(() =>
    change(root, "deleteAppCertificate", BY_FINGERPRINT, { name, fingerprint: other.fingerprint }),
  );
  expect(withdrawn.events).toMatchObject([{ type: "APP_CERTIFICATE_DELETED" }]);
  expect(await refusalOf(rival.rpc(Marketplace, createGrpcWebTransport).validateSignature({}))).toBe(
    "unauthenticated CERTIFICATE_NOT_APPROVED",
  );
});

test("each fault of a signature has its own code", async () => {
  const app = await approvedSigner();
  const url = consoleUrl() + VALIDATE;
  const signed = (parts = {}) => app.sign("POST", url, "{}", parts);
  const at = (seconds) => signed({ timestamp: String(Date.now() + seconds * 1000) });

  expect(await send(at(25))).toMatchObject({ valid: true });
  expect(await send(at(-31))).toBe("401 SIGNATURE_EXPIRED");
  expect(await send(at(60))).toBe("401 SIGNATURE_EXPIRED");
  expect(await send({})).toBe("401 SIGNATURE_MISSING");
  expect(await send(signed({ nonce: "short" }))).toBe("401 SIGNATURE_MALFORMED");
  expect(await send({ ...signed(), "x-app-signature": "AAAA" })).toBe("401 WRONG_KEY");
  expect(await send(signer(app.name, await keyPair(1)).sign("POST", url, "{}"))).toBe("401 WRONG_KEY");

  const namesake = await approvedSigner();
  for (const [headers, changed] of [
    [signed(), { body: "{ }" }],
    [signed(), { path: `${VALIDATE}?a=1` }],
    [signed(), { path: "/veranda.v1.Settings/DeleteSettings" }],
    [app.sign("PUT", url, "{}")],
    [app.sign("POST", url.replace("veranda.localhost", "localhost"), "{}")],
    [{ ...signed(), "x-app-nonce": randomUUID() }],
    [{ ...signed(), "x-app-timestamp": String(Date.now() + 1000) }],
    [{ ...signed(), "x-app-name": namesake.name }],
  ]) {
    expect(await send(headers, changed)).toBe("401 REQUEST_CHANGED");
  }

  const once = signed();
  const answers = await Promise.all([1, 2, 3, 4].map(() => send(once)));
  expect(answers.filter((answer) => answer === "401 SIGNATURE_REPLAYED")).toHaveLength(3);

  await sql("update app_certificates set expires_at = now() where app_name = $1", [app.name]);
  expect(await send(signed())).toBe("401 CERTIFICATE_EXPIRED");
});

test("a signed body holds 10 MiB, and no more", async () => {
  const app = await approvedSigner();
  const ofSize = (size) => {
    const body = "{}".padEnd(size);
    return send(app.sign("POST", consoleUrl() + VALIDATE, body), { body });
  };
  expect(await ofSize(LIMITS.signedBodyBytes)).toMatchObject({ valid: true });
  expect(await ofSize(LIMITS.signedBodyBytes + 1)).toBe("429 LIMIT_EXCEEDED");
});

test("what is no usable certificate is named", async () => {
  const [root, keys] = await Promise.all([admin(), keyPair()]);
  const selfSigned = (...key) =>
    execFileSync("openssl", ["req", "-x509", "-nodes", "-keyout", "/dev/null", "-subj", "/", "-newkey", ...key], {
      encoding: "utf8",
      stdio: "pipe",
    });
  for (const [pem, message] of [
    ["hello", /no X\.509 certificate/],
    [keys.certificate + keys.privateKey, /private key/],
    [selfSigned("rsa:1024"), /2048 to 4096 bits/],
    [selfSigned("ed25519"), /an RSA key/],
    [(await makeKeyPair("old", new Date(Date.now() - 1000))).certificate, /ended on/],
  ]) {
    expect((await setCertificate(root, uniqueName(), pem)).error.message).toMatch(message);
  }
  const fromWindows = `\uFEFF${keys.certificate.replaceAll("\n", "\r\n")}`;
  expect(await setCertificate(root, uniqueName(), fromWindows)).toMatchObject({ success: true });
  expect((await setCertificate(root, "Not A Name", keys.certificate)).error.fields).toMatchObject([{ field: "name" }]);
});

test("strangers' offers are limited, and the oldest give way", async () => {
  const keys = await keyPair();
  await sql(
    `insert into app_certificates (app_name, fingerprint, pem, subject, expires_at, created_at)
    select 'old', n, '', '', now(), now() - interval '1 day' from generate_series(1, $1::int) as n`,
    [LIMITS.waitingCertificates],
  );
  const headers = { "cf-connecting-ip": `test-${randomUUID()}` };
  const submit = () => signer(uniqueName(), keys).marketplace.submitCertificate(keys, { headers });
  await Promise.all(Array.from({ length: LIMITS.certificatesPerMinute }, submit));
  expect(await refusalOf(submit())).toBe("resource_exhausted RATE_LIMITED");
  const waiting = await sql("delete from app_certificates where approved_at is null returning app_name");
  expect(waiting).toHaveLength(LIMITS.waitingCertificates);
  expect(waiting.filter((row) => row.app_name !== "old").length).toBeGreaterThanOrEqual(LIMITS.certificatesPerMinute);
});

test("only installation admins see or change certificates, grants and updates", async () => {
  const workspace = await createWorkspace();
  const app = await approvedSigner();
  const { fingerprint } = await app.marketplace.validateSignature({});
  const page = await openWebapp(
    workspace.admin,
    await publish(workspace, { "index.html": "" }, { scopes: ["USER_READ"] }),
  );
  const operations = [
    "{ appCertificates { fingerprint } }",
    "{ workspaceGrants { object } }",
    `{ installPermissions(name: "${app.name}") { object } }`,
    ...[
      `approveAppCertificate(name: "${app.name}", fingerprint: "${fingerprint}")`,
      `deleteAppCertificate(name: "${app.name}", fingerprint: "${fingerprint}")`,
      `setAppCertificate(name: "${app.name}", certificate: ${JSON.stringify(app.certificate)})`,
      `setWorkspaceGrant(object: "app:${app.name}", workspaceSlugs: ["${workspace.slug}"])`,
      `approveAppUpdate(name: "${app.name}")`,
      `rejectAppUpdate(name: "${app.name}")`,
      `setAppPermissions(name: "${app.name}", permissions: [])`,
    ].map((field) => `mutation { result: ${field} { error { code } } }`),
  ];
  for (const client of [anonymous(), workspace.outsider, workspace.viewer, workspace.admin, page]) {
    for (const operation of operations) {
      const { data, errors } = await client.raw(operation);
      expect(data?.result?.error.code ?? errors[0].extensions.code, operation).toBe("PERMISSION_DENIED");
    }
  }
  const body = JSON.stringify({ query: operations[0] });
  const signed = await app.fetch("/graphql", { method: "POST", headers: { "content-type": "application/json" }, body });
  expect((await signed.json()).errors[0].extensions.code, "a signature opens no GraphQL").toBe("PERMISSION_DENIED");
});
