import type { AppManifest } from "../../contracts/app-manifest.ts";
import { publishAssets } from "../assets/publish.ts";
import { CERTIFICATE_FILE, KEY_FILE, loadCredentials } from "../credentials.ts";
import { invalidSetup } from "../environment.ts";
import { type Manifest, requireManifest } from "../manifest/builder.ts";
import { refuseManifest } from "../manifest/problems.ts";
import { toStruct } from "../platform/json.ts";
import { untilApproved } from "../platform/waiting.ts";
import type { Parts } from "./parts.ts";

export function credentialsFor({ env }: Parts, name: string, given: ReturnType<Manifest["keyPair"]> = {}) {
  const { certificate = env.CERT_PATH || CERTIFICATE_FILE, privateKey = env.KEY_PATH || KEY_FILE } = given;
  return loadCredentials(name, certificate, privateKey);
}

/** Runs `onCreate`, and settles who the app is. */
export async function createManifest(parts: Parts): Promise<Manifest> {
  const { app, ctx, env, link, settings } = parts;
  const manifest = requireManifest(await app.onCreate(ctx));
  const { name, api, settings: definitions } = manifest.definition;
  const unanswered = (api?.routes ?? []).findIndex((_, place) => !manifest.handlers[place]);
  if (unanswered >= 0 && !app.fetch && !api?.upstream) {
    const problem = { field: `api.routes.${unanswered}`, message: "has no handler, and the app has no fetch" };
    throw refuseManifest([problem], manifest.definition);
  }
  const expected = link.platform.hasCredentials ? link.platform.credentials.name : env.APP_NAME || name;
  if (name !== expected) {
    const fix = "Leave name() out, or give the same name to createApp and in APP_NAME.";
    throw invalidSetup(`The manifest is named "${name}", but the app started as "${expected}". ${fix}`);
  }
  link.platform.credentials = await credentialsFor(parts, name, manifest.keyPair());
  settings.sensitiveKeys = definitions.filter(({ sensitive }) => sensitive).map(({ key }) => key);
  return manifest;
}

/** Where the app runs: in a container, or else from source, where the platform reaches it at `upstream`. */
export type Hosting = { image?: string | undefined } | { upstream: string | undefined };

export function hosted(definition: AppManifest, hosting: Hosting, hasDatabase: boolean): AppManifest {
  const { api, ui } = definition;
  const common = { ...definition, database: hasDatabase };
  if ("upstream" in hosting) {
    const upstream = api?.routes.length ? hosting.upstream : undefined;
    return { ...common, external: true, api: api && { ...api, upstream } };
  }
  if (ui?.devEntry) throw invalidSetup("devEntry is for an app that runs from source. Give a container assets.");
  return { ...common, image: hosting.image ?? definition.image };
}

/** Does all that comes before a registration, and gives the manifest to send. It is cheap to repeat. */
export async function prepareOffer({ link }: Parts, { assets }: Manifest, definition: AppManifest) {
  await untilApproved(link);
  const bundle = assets.length > 0 ? await publishAssets(link.platform, assets) : undefined;
  return toStruct({ ...definition, ui: definition.ui && { ...definition.ui, bundle } });
}
