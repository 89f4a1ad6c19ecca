import { createLocalJWKSet, jwtVerify } from "jose";
import { expect, onTestFinished, test } from "vitest";
import { Gate } from "../../orchestrator-agent/ingress/gate.ts";
import { localInstallation } from "../../src/cli/installation/installation.ts";
import { operatorCall, operatorToken } from "../../src/cli/installation/operator.ts";
import { writeLocalConnection } from "../../src/cli/local-connection.ts";
import { IDENTITY_HEADER, JWKS_PATH } from "../../src/contracts/app-proxy.ts";
import { keyId } from "../../src/contracts/keyring.ts";
import { encrypt } from "../../src/core/encryption.ts";
import { startUpstream, tokenOf } from "../app-platform/proxy-support.ts";
import { installedApp, openTo } from "../app-platform/support.ts";
import { useAppStack } from "../apps/support.ts";
import { machine } from "../cli/machine.ts";
import { filesOf } from "../files/support.ts";
import { mutate } from "../people/operations.ts";
import { request } from "../support/index.ts";
import { ACCOUNT, startSuperset } from "../webapps/superset-stand-in.ts";

const world = useAppStack();
const installation = () => localInstallation(world.stack.dataDir, world.stack.consoleUrl());

/** The id of the key behind every encrypted value, in whatever table it is. */
async function keysInDatabase() {
  const tables = await world.stack.sql("select tablename from pg_tables where schemaname = 'public'");
  const rows = await world.stack.sql(
    tables.map(({ tablename }) => `select t::text from "${tablename}" t`).join(" union all "),
  );
  const headers = rows.flatMap(({ t }) => t.match(/eyJ[\w-]+(?=\.\.)/g) ?? []);
  return headers.map((header) => JSON.parse(Buffer.from(header, "base64url").toString()).kid);
}

async function appBehindIngress(workspace) {
  const gate = new Gate();
  const identities = [];
  const ingress = await startUpstream({
    "/ping"(incoming, response) {
      const verdict = gate.check(incoming);
      identities.push(incoming.headers[IDENTITY_HEADER]);
      response.setHeader("x-veranda-ingress", verdict.app ? "ok" : verdict).end();
    },
  });
  onTestFinished(ingress.close);
  const node = await world.addNode();
  await mutate(world.admin, "setNodeIngress", { id: node.id, url: ingress.url });
  const app = await world.apps.addInstalled({ database: false, api: { routes: ["* /ping"] } });
  await node.run(app.name);
  await openTo(world.admin, `app:${app.name}`, [workspace.slug]);
  const client = world.stack.withToken(await tokenOf(workspace.editor, workspace));
  const ping = async () => (await client.fetch(`/api/apps/${app.name}/ping`)).status;
  return { node, gate, identities, ping };
}

test("keys roll over with nobody signed out, no secret lost, and URLs and apps still working", async () => {
  const { stack } = world;
  const workspace = await stack.createWorkspace();
  const page = await stack.openWebapp(workspace.viewer, await stack.publish(workspace, { "index.html": "private" }));
  const files = filesOf(workspace.editor, workspace.slug);
  await files.write("a.txt", "kept");
  const { downloadUrl } = await files.prepareDownload("a.txt");
  const app = await installedApp({ settings: [{ key: "api_key", type: "string", sensitive: true }] }, stack);
  await world.apps.updateSettings(app.id, { api_key: "k-1" });
  const { variables } = await app.marketplace.getDatabase({});
  const server = await startSuperset();
  const superset = { name: "S", url: server.url, ...ACCOUNT };
  await mutate(workspace.admin, "createSupersetInstance", { workspaceSlug: workspace.slug, ...superset });
  const { node, gate, identities, ping } = await appBehindIngress(workspace);
  const ingressKeyBefore = (await node.desired()).ingressKey;
  gate.setKey(ingressKeyBefore);
  expect(await ping()).toBe(200);

  async function expectAllKept() {
    expect((await page.fetch("/")).status).toBe(200);
    expect((await files.read("a.txt")).content).toBe("kept");
    expect(JSON.stringify(await app.settings.getSettingValue({ key: "api_key" }))).toContain("k-1");
    expect((await app.marketplace.getDatabase({})).variables).toEqual(variables);
  }

  await writeLocalConnection(stack.dataDir, { url: stack.consoleUrl() });
  const operator = machine({ VERANDA_DATA_DIR: stack.dataDir });
  const before = (await installation()).keys;
  expect(await keysInDatabase()).toEqual(Array(3).fill(keyId(before.encryption[0])));
  const rotation = await operator.ok("keys", "rotate");
  const { keys } = await installation();
  expect(keys).toEqual({
    signing: [expect.any(String), ...before.signing],
    encryption: [expect.any(String), ...before.encryption],
  });
  expect(await keysInDatabase()).toEqual(Array(3).fill(keyId(keys.encryption[0])));
  await expectAllKept();
  expect(await (await request(downloadUrl)).text()).toBe("kept");

  const jwks = async () => createLocalJWKSet(await (await stack.anonymous().fetch(JWKS_PATH)).json());
  await jwtVerify(identities[0], await jwks());
  expect(await node.messages()).toContainEqual(expect.objectContaining({ type: "keys" }));
  const { ingressKey, otherIngressKeys } = await node.desired();
  expect(otherIngressKeys).toEqual([ingressKeyBefore]);
  expect(await ping()).toBe(502);
  // As an agent holds them between the rotation's two steps.
  gate.setKey(ingressKeyBefore, [ingressKey]);
  expect(await ping()).toBe(200);

  const listing = await operator.ok("keys", "list");
  expect(listing.stdout).toMatch(new RegExp(`encryption +${keyId(keys.encryption[0])} +current +3`));
  const retirement = await operator.ok("keys", "retire");
  expect((await installation()).keys).toEqual({ signing: [keys.signing[0]], encryption: [keys.encryption[0]] });
  await expectAllKept();
  expect((await request(downloadUrl)).status).toBe(403);
  await expect(jwtVerify(identities[0], await jwks())).rejects.toThrow(/no applicable key/);
  await expect(operatorCall({ consoleUrl: stack.consoleUrl(), keys: before }, "/keys")).rejects.toThrow(/signing key/);

  const printed = JSON.stringify([rotation, listing, retirement, stack.workerLogs()]);
  for (const key of [...keys.signing, ...keys.encryption]) expect(printed).not.toContain(key);
});

test("a secret under a foreign key is left alone, until that key is given", async () => {
  const foreign = "f".repeat(32);
  const password = await encrypt({ encryptionKeys: [foreign] }, "apps/moved/database", "secret");
  await world.stack.sql("insert into app_databases (app_name, schema, role, password) values ('moved', 'm', 'm', $1)", [
    password,
  ]);
  const reseal = async (input) => operatorCall(await installation(), "/keys/reseal", input);
  expect(await reseal({})).toEqual({ resealed: 0, unreadable: 1 });
  expect((await operatorCall(await installation(), "/keys")).secrets[keyId(foreign)]).toBe(1);
  await expect(reseal({ keys: "f" })).rejects.toThrow(/as JSON/);
  expect(await reseal({ keys: [foreign] })).toEqual({ resealed: 1, unreadable: 0 });
  expect(await keysInDatabase()).not.toContain(keyId(foreign));
});

test("no account, token or signed URL opens the operator's routes", async () => {
  const { stack } = world;
  const workspace = await stack.createWorkspace();
  const { uploadUrl } = await filesOf(workspace.admin, workspace.slug).prepareUpload("a.txt");
  const tokens = [
    await tokenOf(workspace.admin, workspace),
    /eyJ[\w.-]+/.exec(uploadUrl)[0],
    await operatorToken((await installation()).keys.encryption[0]),
  ];
  const clients = [
    stack.anonymous(),
    world.admin,
    workspace.viewer,
    workspace.outsider,
    ...tokens.map(stack.withToken),
  ];
  for (const client of clients) {
    expect((await client.fetch("/api/operator/keys")).status).toBe(401);
    for (const path of ["keys/reseal", "keys/announce"]) {
      expect((await client.fetch(`/api/operator/${path}`, { method: "POST", body: "{}" })).status).toBe(401);
    }
  }
});
