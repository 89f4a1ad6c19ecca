import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { onTestFinished } from "vitest";
import { temporaryFolder } from "../support/folders.ts";

/** Runs on workerd exactly what the stand-in received: its modules, assets, bindings and secrets. */
export async function bootUploads({ workers, assets }) {
  const options = [...workers.values()].map(({ name, metadata, modules, bindings, manifest }) => {
    const bound = (types: string[], value) =>
      Object.fromEntries(bindings.filter(({ type }) => types.includes(type)).map((each) => [each.name, value(each)]));
    const files = Object.entries(manifest ?? {}).map(([path, { hash }]) => [path, assets.get(hash)]);
    return {
      name,
      compatibilityDate: metadata.compatibility_date,
      compatibilityFlags: metadata.compatibility_flags,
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
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      host: "127.0.0.1",
      port: 0,
      cf: false,
      logRequests: false,
      telemetry: { enabled: false },
      workers: options,
    }),
  );
  onTestFinished(() => miniflare.dispose());
  return { api: await miniflare.getWorker("veranda-api"), edge: await miniflare.getWorker("veranda-edge") };
}
