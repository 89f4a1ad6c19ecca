import { once } from "node:events";
import { serve } from "@hono/node-server";
import { convertV4MiniflareOptions, fetch as forward, Miniflare } from "miniflare";
import { onTestFinished } from "vitest";
import { temporaryFolder } from "../support/folders.ts";

export const ISSUER = "https://id.example.org";

/** The uploaded settings name hosts that are not ours. The provider's discovery is answered here, and nothing leaves. */
function outboundService(request) {
  if (new URL(request.url).hostname === "127.0.0.1") return forward(request);
  if (request.url === `${ISSUER}/.well-known/openid-configuration`) return Response.json({ issuer: ISSUER });
  return new Response("A test reaches only loopback.", { status: 502 });
}

function optionsOf({ workers, assets }) {
  const options = [...workers.values()].map(({ name, metadata, modules, bindings, manifest }) => {
    const bound = (types: string[], value) =>
      Object.fromEntries(bindings.filter(({ type }) => types.includes(type)).map((each) => [each.name, value(each)]));
    const files = Object.entries(manifest ?? {}).map(([path, { hash }]) => [path, assets.get(hash)]);
    return {
      name,
      compatibilityDate: metadata.compatibility_date,
      compatibilityFlags: metadata.compatibility_flags,
      outboundService,
      modulesRoot: "/",
      modules: modules
        .toSorted((one, other) => (other.name === metadata.main_module) - (one.name === metadata.main_module))
        .map(({ name, type, text }) => ({
          type: type === "text/plain" ? "Text" : "ESModule",
          path: `/${name}`,
          contents: text,
        })),
      bindings: bound(["plain_text", "secret_text"], ({ text }) => text),
      r2Buckets: bound(["r2_bucket"], ({ bucket_name }) => bucket_name),
      queueProducers: bound(["queue"], ({ queue_name }) => queue_name),
      serviceBindings: bound(["service"], ({ service, entrypoint }) => ({ name: service, entrypoint })),
      durableObjects: bound(["durable_object_namespace"], ({ class_name }) => ({
        className: class_name,
        useSQLite: true,
      })),
      assets: manifest && {
        directory: temporaryFolder(Object.fromEntries(files)),
        binding: bindings.find(({ type }) => type === "assets").name,
        routerConfig: {
          has_user_worker: true,
          invoke_user_worker_ahead_of_assets: metadata.assets.config.run_worker_first,
        },
        assetConfig: metadata.assets.config,
      },
    };
  });
  return convertV4MiniflareOptions({
    host: "127.0.0.1",
    port: 0,
    cf: false,
    logRequests: false,
    telemetry: { enabled: false },
    workers: options,
  });
}

/**
 * Runs on workerd exactly what the stand-in received: its modules, assets, bindings and secrets. It follows later
 * uploads, and keeps the bucket. `front` is a server on loopback that stands for the console's host.
 */
export async function bootUploads(cloudflare, consoleUrl: string) {
  const miniflare = new Miniflare(optionsOf(cloudflare));
  onTestFinished(() => miniflare.dispose());
  let [seen, loaded] = [cloudflare.uploads(), miniflare.ready];
  async function fetch(url: string, init?) {
    if (seen !== cloudflare.uploads())
      [seen, loaded] = [cloudflare.uploads(), miniflare.setOptions(optionsOf(cloudflare))];
    await loaded;
    const worker = await miniflare.getWorker(new URL(url).origin === consoleUrl ? "veranda-api" : "veranda-edge");
    return worker.fetch(url, init);
  }

  async function pass(request: Request) {
    const { pathname, search } = new URL(request.url);
    const body = request.method === "GET" ? undefined : await request.bytes();
    const headers = [...request.headers].filter(
      ([name]) => !["host", "connection", "transfer-encoding"].includes(name),
    );
    const response = await fetch(consoleUrl + pathname + search, { method: request.method, headers, body });
    return new Response(await response.arrayBuffer(), { status: response.status });
  }
  const server = serve({ fetch: pass, hostname: "127.0.0.1", port: 0, overrideGlobalObjects: false });
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { fetch, front: `http://127.0.0.1:${server.address().port}` };
}
