import { assetPath } from "../../../contracts/app-ui.ts";
import { ANONYMOUS, type Caller } from "../../../core/caller.ts";
import { createContext } from "../../../core/context.ts";
import type { Services } from "../../../core/services.ts";
import { sessionCaller, tokenCaller } from "../../identity/authenticate.ts";
import { bundleOf, findUi, noSuchUi } from "./reading.ts";

/** No other origin can read or embed the answer, so the cookie may count without an Origin, as in the address bar. */
const HEADERS = {
  "cache-control": "no-store",
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

async function readerOf(services: Services, request: Request): Promise<Caller> {
  const authorization = request.headers.get("authorization");
  if (authorization !== null) return tokenCaller(services, authorization);
  return (await sessionCaller(services, request)) ?? ANONYMOUS;
}

/** `/manifests/{app}.json`: where an app's interface is, and how to load it. */
export async function answerManifest(services: Services, file: string, request: Request): Promise<Response> {
  const ctx = createContext(services, await readerOf(services, request));
  const ui = await findUi(ctx, file.replace(/\.json$/, ""));
  if (!ui) throw noSuchUi();
  const { name, title, routeBase, origin, remoteEntry, exposedModule, manifest } = ui;
  const styles = ui.isDev ? [] : ((await bundleOf(ctx, ui))?.styles ?? []).map((path) => origin + assetPath(path));
  const about = { id: name, name: title, version: manifest.version, description: manifest.description ?? null };
  return Response.json({ ...about, routeBase, remoteEntry, exposedModule, styles }, { headers: HEADERS });
}
