import { join } from "node:path";
import { buildSync } from "esbuild";

/** A Worker with a socket of its own, on the runtime and compatibility settings of one of Veranda's. */
export function directWorker(
  name: string,
  script: string,
  like: { compatibilityDate?: string; compatibilityFlags?: string[] },
) {
  const { compatibilityDate, compatibilityFlags } = like;
  return {
    name,
    script,
    modules: true,
    compatibilityDate,
    compatibilityFlags,
    unsafeDirectSockets: [{ host: "127.0.0.1" }],
  };
}

/** Bundles a file of this folder as wrangler would. */
export function bundle(file: string) {
  const { outputFiles } = buildSync({
    entryPoints: [join(import.meta.dirname, file)],
    bundle: true,
    minify: true,
    write: false,
    format: "esm",
    conditions: ["workerd", "worker", "browser"],
    external: ["cloudflare:*", "node:*"],
  });
  return outputFiles[0].text;
}
