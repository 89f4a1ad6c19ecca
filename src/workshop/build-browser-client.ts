import { hash } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "../..");
const target = join(root, "workers/edge/browser-client.generated.ts");

/** Bundles the browser client into a string that the edge imports. It is also the unit tests' set-up. */
export default async function buildBrowserClient(): Promise<void> {
  const { outputFiles } = await build({
    entryPoints: [join(root, "src/browser-client/index.ts")],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    write: false,
  });
  const source = outputFiles.map(({ text }) => text).join("");
  const module = `export const SOURCE = ${JSON.stringify(source)};\nexport const ETAG = '"${hash("sha256", source).slice(0, 32)}"';\n`;
  // Another build may be reading it.
  if (module !== (await readFile(target, "utf8").catch(() => ""))) await writeFile(target, module);
}

if (import.meta.main) await buildBrowserClient();
