import { once } from "node:events";
import { globalScript } from "../../contracts/routing/inject.ts";
import type { Scope } from "../../contracts/scopes.ts";
import { isTableScope, withTableScopes } from "../../contracts/tables/scopes.ts";
import { openBrowser } from "../browser.ts";
import type { Invocation } from "../invocation.ts";
import { findPlace } from "../project/place.ts";
import { declaredIn } from "../tables/declared.ts";
import { findTarget, requireMeant, requireStatic } from "../webapps/find.ts";
import { LiveFolder } from "./live-folder.ts";
import { prepareWebapp } from "./prepare.ts";
import { Reloader } from "./reload.ts";
import { startDevServer } from "./server.ts";
import { upstreamOf } from "./upstream.ts";
import { WebappHost } from "./webapp-host.ts";

export interface DevFlags {
  port?: number;
  proxy?: string;
  open?: true;
  scope?: Scope[];
  singlePage?: boolean;
}

/** `veranda dev`: serves until it is interrupted. */
export async function dev(run: Invocation<DevFlags>, given?: string): Promise<void> {
  const { shell, out, flags } = run;
  const upstream = flags.proxy === undefined ? undefined : upstreamOf(flags.proxy);
  const place = await findPlace(shell.cwd, given);
  const warn = (message: string) => out.warn(message);
  const reloader = new Reloader();
  using running = new DisposableStack();
  const source = upstream ?? running.use(new LiveFolder(place.source, { changed: () => reloader.reload(), warn }));
  // A mistyped folder must not leave a webapp behind.
  if (source instanceof LiveFolder) await source.snapshot;

  // Before a bundler's first build, where it will put the site is not known.
  const isFolderKnown = !upstream || given !== undefined || place.settings.folder !== undefined;
  const target = await findTarget(run, place);
  requireStatic(target);
  await requireMeant(run, target);
  const { id, slug, name, isPublic, scopes, singlePage } = await prepareWebapp(run, target, isFolderKnown);
  const host = new WebappHost(target.api, id);
  await host.signIn();

  const global = globalScript({ workspaceSlug: target.workspaceSlug, slug, isPublic });
  const routing = { isPublic, singlePage: flags.singlePage ?? place.settings.singlePage ?? singlePage };
  const files = source instanceof URL ? { upstream: source, global } : { folder: source, reloader, global, ...routing };
  const usesTables = !isPublic && withTableScopes(scopes, declaredIn(place)?.names).some(isTableScope);
  const { url } = running.use(await startDevServer({ host, files, usesTables, warn }, flags.port));

  const stopped = shell.interruption();
  out.say(
    upstream ? `Serving ${upstream.origin} as "${name}".` : `Serving ${place.source} as "${name}", with live reload.`,
  );
  out.say(`The API is the real one of the workspace ${target.workspaceSlug}. Scopes: ${scopes.join(", ") || "none"}.`);
  out.say(url);
  if (out.isJson) out.json({ url, id, slug, name, workspace: target.workspaceSlug, scopes });
  if (flags.open) await openBrowser(url, shell.env);
  if (!stopped.aborted) await once(stopped, "abort");
}
