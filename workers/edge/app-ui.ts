import { html, raw } from "hono/html";
import { isUnder, type LoaderPlan } from "../../src/contracts/app-ui.ts";
import type { Site } from "../../src/contracts/gateway.ts";
import { siteHeaders } from "./assets.ts";
import { LOADER_PATH } from "./browser-client.ts";
import type { Visit } from "./env.ts";
import { serveSite } from "./serve.ts";
import { isNavigation } from "./sign-in.ts";

/** The console's text and background. In a layer, so that any rule of the app's wins. */
const STYLE = `@layer veranda {
html { color-scheme: light dark; font: 15px/1.5 Inter, system-ui, sans-serif; color: light-dark(#1a2220, #e9efec); background: light-dark(#f8f8f5, #101514) }
html[data-theme="light"] { color-scheme: light }
html[data-theme="dark"] { color-scheme: dark }
html, body, #app { height: 100%; margin: 0 }
}`;

function loaderPage(plan: LoaderPlan, consoleOrigin: string) {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${plan.title}</title>
<link rel="icon" href="data:,">
<style>${raw(STYLE)}</style>
${plan.styles.map((href) => html`<link rel="stylesheet" href="${href}">`)}
<script type="module" src="${LOADER_PATH}" id="veranda-loader" data-console="${consoleOrigin}" data-plan="${JSON.stringify(plan)}"></script>
<div id="app"></div>
</html>`;
}

/** Whether the request is for one of the files that must be of one version, though their names stay the same. */
export function isStartOfApp({ url, request }: Visit, { entry, styles }: LoaderPlan): boolean {
  return isNavigation(request) || url.pathname === entry || styles.includes(url.pathname);
}

/** Answers someone who may open an app. Its pages have the same paths here as in the console, so any router works. */
export function serveApp(visit: Visit, site: Site, plan: LoaderPlan): Response | Promise<Response> {
  const { url, request, hosts } = visit;
  const isPage = (url.pathname === "/" || isUnder(plan.routeBase, url.pathname)) && isNavigation(request);
  if (!isPage) return serveSite(visit, site);
  const headers = {
    ...siteHeaders(visit, site),
    "cache-control": "no-store",
    "content-type": "text/html; charset=utf-8",
    "x-content-type-options": "nosniff",
  };
  return new Response(String(loaderPage(plan, hosts.consoleOrigin)), { headers });
}
