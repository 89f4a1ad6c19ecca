import { type Context, Hono, type MiddlewareHandler } from "hono";
import { CONSOLE_PATHS } from "../../src/contracts/console-paths.ts";
import { SETTINGS_SCHEMA_PATH } from "../../src/contracts/site-settings.ts";
import { describeMissing } from "../../src/core/bindings.ts";
import { BadSettings } from "../../src/core/config.ts";
import type { RouteEnv } from "../../src/core/context.ts";
import { answerSettingsSchema } from "../../src/features/webapps/settings-schema.ts";

type ConsoleEnv = RouteEnv & { Bindings: { ASSETS: Fetcher } };

const SHARED_POLICY =
  "default-src 'none'; script-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
/** GraphiQL's dialogs write style elements, and its fonts are data URLs. */
const PLAYGROUND_POLICY = `${SHARED_POLICY}; connect-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; font-src data:`;

/** The console frames webapps, and moves and previews users' files through the storage host. */
function consolePolicy(c: Context<ConsoleEnv>): string {
  const { hosts } = c.var.services.config;
  return [
    SHARED_POLICY,
    "style-src 'self'",
    "font-src 'self'",
    `connect-src 'self' ${hosts.storageOrigin}`,
    `img-src 'self' data: ${hosts.storageOrigin}`,
    `media-src ${hosts.storageOrigin}`,
    `frame-src ${hosts.webappOrigin("*")}`,
    "require-trusted-types-for 'script'",
  ].join("; ");
}

const HEADERS = {
  // Most files keep their names from one release to the next, so browsers revalidate them by ETag.
  "Cache-Control": "no-cache",
  "Cross-Origin-Opener-Policy": "same-origin",
  "Origin-Agent-Cluster": "?1",
};

/** esbuild names chunks and fonts after their contents. */
const HASHED_NAME = /-[A-Z2-7]{8}\.(js|woff2)$/;

function secured(asset: Response, policy: string, status = asset.status): Response {
  const response = new Response(asset.body, { status, headers: asset.headers });
  for (const [name, value] of Object.entries(HEADERS)) response.headers.set(name, value);
  response.headers.set("Content-Security-Policy", policy);
  return response;
}

function assetsOf(c: Context<ConsoleEnv>): Fetcher {
  if (c.var.services.bindings.isBound.ASSETS) return c.env.ASSETS;
  throw new BadSettings(describeMissing(["ASSETS"]));
}

async function serve(c: Context<ConsoleEnv>, path: string, policy: string): Promise<Response> {
  const headers = { "If-None-Match": c.req.header("If-None-Match") ?? "" };
  return secured(await assetsOf(c).fetch(new URL(path, c.req.url), { headers }), policy);
}

async function serveFile(c: Context<ConsoleEnv>): Promise<Response> {
  const response = await serve(c, c.req.path, consolePolicy(c));
  if (response.status < 400 && HASHED_NAME.test(c.req.path)) {
    response.headers.set("Cache-Control", "public, max-age=31536000, immutable");
  }
  return response;
}

async function notFound(c: Context<ConsoleEnv>): Promise<Response> {
  if (!c.req.header("Accept")?.includes("text/html")) return c.notFound();
  return secured(await assetsOf(c).fetch(new URL("/index.html", c.req.url)), consolePolicy(c), 404);
}

/** The API also answers on other names, such as localhost, but the session's cookie belongs to one host. */
const onConsoleHost: MiddlewareHandler<ConsoleEnv> = async (c, next) => {
  const home = new URL(c.var.services.config.hosts.consoleOrigin);
  const { host, pathname, search } = new URL(c.req.url);
  return host === home.host ? next() : c.redirect(home.origin + pathname + search);
};

const ifPlaygroundIsOn: MiddlewareHandler<ConsoleEnv> = async (c, next) =>
  c.var.services.config.playground ? next() : notFound(c);

/** Mounted last: it answers every GET that no other route took. */
export const consolePages = new Hono<ConsoleEnv>()
  .on("GET", [...CONSOLE_PATHS], onConsoleHost, (c) => serve(c, "/index.html", consolePolicy(c)))
  .get("/console/:file", serveFile)
  .get(SETTINGS_SCHEMA_PATH, answerSettingsSchema)
  .get("/playground", ifPlaygroundIsOn, onConsoleHost, (c) => serve(c, "/playground/index.html", PLAYGROUND_POLICY))
  .get("/playground/:file", ifPlaygroundIsOn, (c) => serve(c, c.req.path, PLAYGROUND_POLICY))
  .get("*", notFound);
