import { execFile } from "node:child_process";
import { cp, readdir, readFile, writeFile } from "node:fs/promises";
import { delimiter, dirname, extname, join, parse, relative, resolve } from "node:path";
import { promisify, stripVTControlCharacters } from "node:util";
import type { V4WorkerOptions } from "miniflare";
import { CliError, errorMessage } from "../errors.ts";
import { PROJECT_ROOT } from "../project.ts";

const MODULE_TYPES = { ".js": "ESModule", ".wasm": "CompiledWasm", ".bin": "Data" } as const;

/** No outside calls. Wrangler reads these from the environment, both as a program and as a library. */
const WRANGLER_ENV = {
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_HIDE_BANNER: "true",
  WRANGLER_WRITE_LOGS: "false",
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV: "false",
};

export type WorkerOptions = V4WorkerOptions & { name: string };

/** Writes to `folder` all that `readBuild` needs, so that a later start need not load wrangler, which takes seconds. */
export async function writeBuild(config: string, folder: string, signal?: AbortSignal): Promise<void> {
  Object.assign(process.env, WRANGLER_ENV);
  await dryRun(config, join(folder, "code"), signal);
  const { unstable_getMiniflareWorkerOptions, unstable_readConfig } = await import("wrangler");
  const settings = unstable_readConfig({ config: join(PROJECT_ROOT, config) });
  const { workerOptions, main = "" } = unstable_getMiniflareWorkerOptions(settings);
  const assets = settings.assets?.directory;
  if (assets) await cp(resolve(PROJECT_ROOT, dirname(config), assets), join(folder, "assets"), { recursive: true });

  const options = { ...workerOptions, name: settings.name, modulesRules: undefined, rootPath: undefined };
  // The one symbol in these options stands for the Worker itself, in a service binding.
  const nameSelf = (_key: string, value: unknown) => (typeof value === "symbol" ? settings.name : value);
  await writeFile(join(folder, "worker.json"), JSON.stringify({ entry: `${parse(main).name}.js`, options }, nameSelf));
}

/** Miniflare's options for a build. Its static assets are copied, since the next build replaces them. */
export async function readBuild(folder: string, assetsFolder: string): Promise<WorkerOptions> {
  const { entry, options } = JSON.parse(await readFile(join(folder, "worker.json"), "utf8"));
  if (options.assets) {
    await cp(join(folder, "assets"), assetsFolder, { recursive: true });
    options.assets.directory = assetsFolder;
  }
  const modulesRoot = join(folder, "code");
  return { ...options, modulesRoot, modules: await readModules(modulesRoot, entry) };
}

async function dryRun(config: string, outdir: string, signal?: AbortSignal): Promise<void> {
  // The package's `bin` only starts this script in another process, which a signal would then miss.
  const script = join(PROJECT_ROOT, "node_modules/wrangler/wrangler-dist/cli.js");
  const flags = ["deploy", "--dry-run", "--config", config, "--outdir", outdir];
  const PATH = [dirname(process.execPath), join(PROJECT_ROOT, "node_modules/.bin"), process.env.PATH].join(delimiter);
  const env = { ...process.env, PATH, CLOUDFLARE_ENV: undefined };
  try {
    await promisify(execFile)(process.execPath, [script, ...flags], { cwd: PROJECT_ROOT, env, signal });
  } catch (error) {
    signal?.throwIfAborted();
    const stderr = error instanceof Error && "stderr" in error ? String(error.stderr) : "";
    const detail = stripVTControlCharacters(stderr || errorMessage(error)).trim();
    throw new CliError(`The Worker of ${config} does not build. Mend the error above.`, { detail });
  }
}

/** The entry point comes first. */
async function readModules(folder: string, entry: string) {
  const others = (await readdir(folder, { recursive: true, withFileTypes: true }))
    .filter((file) => file.isFile())
    .map((file) => relative(folder, join(file.parentPath, file.name)))
    .filter((path) => path !== entry && path !== "README.md" && !path.endsWith(".map"));
  return Promise.all(
    [entry, ...others].map(async (path) => {
      const type = MODULE_TYPES[extname(path) as keyof typeof MODULE_TYPES] ?? "Text";
      const bytes = await readFile(join(folder, path));
      const isBinary = type === "CompiledWasm" || type === "Data";
      return { type, path: join(folder, path), contents: isBinary ? new Uint8Array(bytes) : bytes.toString() };
    }),
  );
}
