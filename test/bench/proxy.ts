import { NETWORK, startSite } from "../agent/site.ts";
import { proxiedImage } from "../app-platform/proxy-app.ts";
import { tokenOf } from "../app-platform/proxy-support.ts";
import { openTo } from "../app-platform/support.ts";
import { inspect } from "../support/docker.ts";
import { directWorker } from "./baseline.ts";
import { race } from "./wrk.ts";

const NAME = "org.example.bench";

/** The container's address is known only later, so the first request gives it. */
const BARE = `let container;
export default {
  fetch(request) {
    const url = new URL(request.url);
    container ??= url.searchParams.get("container");
    return fetch(container + url.pathname, request);
  },
};`;

export async function proxy() {
  await using cleanUp = new AsyncDisposableStack();
  const site = await startSite(
    { APPSERVER_DOCKER_DEFAULT_MEMORY_MB: "256" },
    {
      // Miniflare puts two Workers of its own before one that has assets, in place of Cloudflare's network.
      alterApi: (api) => ({ ...api, assets: undefined }),
      directSockets: true,
      VERANDA_WEBAPP_REQUESTS_PER_MINUTE: 10_000_000,
      extraWorkers: ({ api }) => [directWorker("bare", BARE, api)],
    },
  );
  cleanUp.defer(site.stop);
  const { stack } = site;
  const [image, workspace] = await Promise.all([proxiedImage(), stack.createWorkspace(), site.startAgent()]);
  const api = { routes: { "GET /notes": ["read"], "* /notes/:id": ["read"] }, permissions: { read: "VIEWER" } };
  await site.install(NAME, { image, database: false, api, ui: { devEntry: "http://localhost:5173/entry.js" } });
  await openTo(site.admin, `app:${NAME}`, [workspace.slug]);

  const { IPAddress } = (await inspect(`app-${NAME}`)).NetworkSettings.Networks[NETWORK];
  const at = async (worker: string, path: string) => new URL(path, await stack.miniflare.unsafeGetDirectURL(worker));
  const page = await (await stack.request(await at("bare", `/notes?container=http://${IPAddress}:3000`))).text();
  const path = `/api/apps/${NAME}/notes`;
  const authorization = `Bearer ${await tokenOf(workspace.editor, workspace)}`;
  const [{ origin, routeBase }] = (await workspace.viewer.gql("{ appUis { origin routeBase } }")).appUis;
  const { cookie } = await stack.openWebapp(workspace.viewer, { url: origin + routeBase });
  const loads = {
    bare: { url: await at("bare", "/notes") },
    token: { url: await at("veranda-api", path), headers: { Host: new URL(stack.consoleUrl()).host, authorization } },
    person: { url: await at("veranda-edge", path), headers: { Host: new URL(origin).host, cookie } },
  };
  for (const [name, { url, headers }] of Object.entries(loads)) {
    const text = await (await stack.request(url, { headers })).text();
    if (text !== page || !text.startsWith('{"notes"')) throw new Error(`The ${name} load gets: ${text}`);
  }
  const ratio = await race(loads);
  return [
    { work: "API proxy, with a token ÷ bare forwarding Worker", atLeast: 0.5, ...ratio("token", "bare") },
    {
      work: "API proxy, for a person on an app's host ÷ bare forwarding Worker",
      atLeast: 0.5,
      ...ratio("person", "bare"),
    },
  ];
}
