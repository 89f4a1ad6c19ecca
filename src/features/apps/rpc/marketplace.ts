import type { ServiceImpl } from "@connectrpc/connect";
import { AppState, type Marketplace } from "../../../contracts/rpc/veranda/v1/marketplace_pb.ts";
import { requireAppCaller } from "../access/authority.ts";
import { heldBy } from "../access/permissions.ts";
import { installApp, uninstallApp } from "../catalog.ts";
import { ownDatabase } from "../database/provisioning.ts";
import { submitCertificate } from "../identity/certificates.ts";
import { unauthenticated } from "../identity/signatures.ts";
import type { Standing } from "../lifecycle.ts";
import { registerApp } from "../registration.ts";
import { publishAssets, uploadAsset } from "../ui/publishing.ts";
import { callOf, contextOf } from "./call.ts";

export function registrationOf({ app }: Standing) {
  return { appId: app.id, state: AppState[app.state], awaitsApproval: app.pendingUpdate !== null };
}

function stateOf({ app }: Standing) {
  const { id, name, manifest, state } = app;
  return { appId: id, appName: name, version: manifest.version, state: AppState[state], permissions: heldBy(app) };
}

export const marketplace: Partial<ServiceImpl<typeof Marketplace>> = {
  validateSignature(_, call) {
    const { name, fingerprint } = requireAppCaller(contextOf(call));
    return { valid: true, appName: name, fingerprint };
  },
  async submitCertificate({ certificate }, call) {
    const { ctx, claim } = callOf(call);
    if (!claim) throw unauthenticated("SIGNATURE_MISSING", "Sign this call with the certificate's own key.");
    const { approvedAt, fingerprint } = await submitCertificate(ctx, claim, certificate);
    return { approved: approvedAt !== null, fingerprint };
  },
  registerApp: async ({ manifest, deploymentId }, call) =>
    registrationOf(await registerApp(contextOf(call), manifest ?? null, deploymentId || undefined)),
  getDatabase: async (_, call) => ({ variables: await ownDatabase(contextOf(call)) }),
  publishAssets: ({ assets }, call) => publishAssets(contextOf(call), assets),
  async uploadAsset({ asset, contents }, call) {
    await uploadAsset(contextOf(call), asset, contents);
    return {};
  },
  installApp: async ({ appName }, call) => stateOf(await installApp(contextOf(call), appName)),
  uninstallApp: async ({ appName, deleteVolumes }, call) =>
    stateOf(await uninstallApp(contextOf(call), appName, deleteVolumes)),
};
