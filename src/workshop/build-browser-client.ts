import { hash } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "../..");
const target = join(root, "workers/edge/browser-client.generated.ts");

async function declaration(name: string, entry: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [join(root, "src/browser-client", entry)],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    write: false,
  });
  const source = outputFiles.map(({ text }) => text).join("");
  return `export const ${name} = ${JSON.stringify({ source, etag: `"${hash("sha256", source).slice(0, 32)}"` })};\n`;
}

/** Bundles the scripts that the edge serves into strings that it imports. It is also the unit tests' set-up. */
export default async function buildBrowserClient(): Promise<void> {
  const entries = Object.entries({ CLIENT: "index.ts", SUPERSET_PAGE: "superset-page.ts", LOADER: "loader/index.ts" });
  const module = (await Promise.all(entries.map(([name, entry]) => declaration(name, entry)))).join("");
  // Another build may be reading it.
  if (module !== (await readFile(target, "utf8").catch(() => ""))) await writeFile(target, module);
}

if (import.meta.main) await buildBrowserClient();
