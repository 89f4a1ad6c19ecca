import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { invalidSetup } from "../environment.ts";

interface Vite {
  createServer(config: object): Promise<{
    listen(): Promise<{ resolvedUrls: { local: string[] } | null }>;
  }>;
}

/**
 * Starts the project's own Vite server in this process, and gives the entry's address for `devEntry`.
 *
 * @param options.entry From the server's root, such as `ui/main.ts`.
 */
export async function serveViteEntry({ entry, projectDir = "." }: { entry: string; projectDir?: string }) {
  const root = resolve(projectDir);
  let file: string;
  try {
    file = createRequire(resolve(root, "package.json")).resolve("vite");
  } catch {
    throw invalidSetup(`Vite is not installed in ${root}. Run "npm install" there.`);
  }
  const vite: Vite = await import(/* @vite-ignore */ pathToFileURL(file).href);
  const server = await vite.createServer({ root, clearScreen: false });
  const { resolvedUrls } = await server.listen();
  return new URL(entry, resolvedUrls?.local[0]).href;
}
