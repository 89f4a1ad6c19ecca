import { ConnectError, createClient } from "@connectrpc/connect";
import { codeToString } from "@connectrpc/connect/protocol-connect";
import { createConnectTransport } from "@connectrpc/connect-web";
import { expect } from "vitest";
import { makeKeyPair } from "../../src/cli/app/key-pair.ts";
import { signatureHeaders } from "../../src/contracts/app-signature.ts";
import { ErrorReasonSchema } from "../../src/contracts/rpc/veranda/v1/errors_pb.ts";
import { Marketplace } from "../../src/contracts/rpc/veranda/v1/marketplace_pb.ts";
import { Settings } from "../../src/contracts/rpc/veranda/v1/settings_pb.ts";
import { appsOf, ERROR, uniqueName } from "../apps/support.ts";
import * as shared from "../support/index.ts";

const keyPairs = [];
/** Making a key takes a while, and nothing ties a certificate to a name, so tests share a few. */
export const keyPair = (number = 0) => (keyPairs[number] ??= makeKeyPair(`test key ${number}`));

/** Calls a mutation whose result has `success` and `error`. `types` gives each variable's GraphQL type. */
export async function change(client, field: string, types: Record<string, string>, variables, shown = "") {
  const names = Object.keys(types);
  const query = `mutation (${names.map((name) => `$${name}: ${types[name]}`)}) {
    result: ${field}(${names.map((name) => `${name}: $${name}`)}) { success ${ERROR} ${shown} } }`;
  return (await client.gql(query, variables)).result;
}

export const setCertificate = (client, name: string, certificate: string) =>
  change(
    client,
    "setAppCertificate",
    { name: "String!", certificate: "String!" },
    { name, certificate },
    "certificate { fingerprint }",
  );

/** Opens `app:NAME`, `hook:NAME` or `activity:NAME` to exactly these workspaces. */
export const openTo = (client, object: string, workspaceSlugs: string[]) =>
  change(client, "setWorkspaceGrant", { object: "String!", workspaceSlugs: "[String!]!" }, { object, workspaceSlugs });

/** Whoever holds a key and claims a name. `fetch` signs, and `rpc` gives a stock Connect client that uses it. */
export function signer(name: string, { privateKey }, stack = shared) {
  const sign = (method: string, url: string | URL, body: string | Uint8Array = "", parts = {}) =>
    signatureHeaders(privateKey, { name, method, url: new URL(url), body: Buffer.from(body), ...parts });
  function fetch(path: string | URL, { method = "GET", headers = {}, body = undefined, signal = undefined } = {}) {
    const url = new URL(path, stack.consoleUrl());
    const all = { ...Object.fromEntries(new Headers(headers)), ...sign(method, url, body) };
    return shared.request(url, { method, headers: all, body, signal });
  }
  const rpc = (service, createTransport = createConnectTransport) =>
    createClient(service, createTransport({ baseUrl: stack.consoleUrl(), fetch }));
  return { name, sign, fetch, rpc, marketplace: rpc(Marketplace), settings: rpc(Settings) };
}

/** A signer under a new name, whose certificate is approved. */
export async function approvedSigner(stack = shared, name = uniqueName()) {
  const keys = await keyPair();
  expect(await setCertificate(await stack.admin(), name, keys.certificate)).toMatchObject({ success: true });
  return { ...signer(name, keys, stack), ...keys };
}

/** An app that has registered itself, and is installed. It is external unless the manifest says otherwise. */
export async function installedApp(given = {}, stack = shared) {
  const app = await approvedSigner(stack, given.name);
  const manifest = { name: app.name, version: "1.0.0", external: true, ...given };
  const { appId } = await app.marketplace.registerApp({ manifest });
  expect(await appsOf(await stack.admin()).install(app.name)).toMatchObject({ success: true });
  return { ...app, id: appId, manifest };
}

/** "status CODE" of a call that must fail, such as "unauthenticated WRONG_KEY". */
export async function refusalOf(call: Promise<unknown>): Promise<string> {
  const error = await call.then(
    () => "It succeeded",
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(ConnectError);
  return `${codeToString(error.code)} ${error.findDetails(ErrorReasonSchema)[0]?.code}`;
}
