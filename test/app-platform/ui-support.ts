import { hash, sign } from "node:crypto";
import { expect, onTestFinished } from "vitest";
import { appsOf } from "../apps/support.ts";
import * as shared from "../support/index.ts";
import { approvedSigner, openTo } from "./support.ts";

export function assetOf({ privateKey }, name: string, text: string | Uint8Array) {
  const contents = Buffer.from(text);
  const signature = sign("sha256", contents, privateKey);
  return { asset: { name, sha256: hash("sha256", contents), size: contents.length, signature }, contents };
}

/** Publishes files as an SDK does, and tells which had to be sent. */
export async function publishUi(app, files: Record<string, string | Uint8Array>) {
  const all = Object.entries(files).map(([name, text]) => assetOf(app, name, text));
  const assets = all.map(({ asset }) => asset);
  const { missing: sent } = await app.marketplace.publishAssets({ assets });
  for (const upload of all.filter(({ asset }) => sent.includes(asset.name))) await app.marketplace.uploadAsset(upload);
  const { bundle, skipped } = await app.marketplace.publishAssets({ assets });
  return { bundle, sent, skipped };
}

/** An installed app, open to a new workspace. `release` registers other files, or another `ui`. */
export async function appWithUi(files: object | undefined, given = {}, stack = shared) {
  const [app, workspace, admin] = await Promise.all([approvedSigner(stack), stack.createWorkspace(), stack.admin()]);
  const base = { name: app.name, version: "1.0.0", external: true, database: false, ...given };
  async function release(next?: object, ui = {}) {
    const bundle = next && { bundle: (await publishUi(app, next)).bundle };
    return app.marketplace.registerApp({ manifest: { ...base, ui: { ...base.ui, ...bundle, ...ui } } });
  }
  const { appId: id } = await release(files);
  const apps = appsOf(admin);
  expect(await apps.install(app.name)).toMatchObject({ success: true });
  const open = (...slugs: string[]) => openTo(admin, `app:${app.name}`, slugs);
  await open(workspace.slug);
  // Or it would stay in the sidebar of the admin that later tests share.
  onTestFinished(async () => void (await open()));
  const [{ origin, routeBase }] = (await workspace.viewer.gql("{ appUis { origin routeBase } }")).appUis;
  const visit = (user) => stack.openWebapp(user, { url: origin + routeBase });
  return { ...app, id, workspace, apps, origin, routeBase, release, open, visit };
}
