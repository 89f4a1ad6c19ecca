import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { cp, glob, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { delimiter, dirname, extname, join, parse, relative, resolve } from "node:path";
import { promisify, stripVTControlCharacters } from "node:util";
import type { V4WorkerOptions } from "miniflare";
import { readIfPresent } from "../data-folder.ts";
import { CliError, errorMessage } from "../errors.ts";
import { PROJECT_ROOT } from "../project.ts";
import { takeLock } from "./lock.ts";

const CACHE = join(PROJECT_ROOT, ".wrangler/bundles");
const SHARED_INPUTS = ["package-lock.json", "tsconfig*.json"];
const NOT_INPUTS = ["src/cli/**", "**/*.test.ts", "**/*.generated.ts"];
const SOURCES = {
  api: { config: "wrangler.toml", inputs: ["wrangler.toml", "workers/api/**", "src/**"] },
  edge: { config: "workers/edge/wrangler.toml", inputs: ["workers/edge/**", "src/contracts/**"] },
};
const MODULE_TYPES = { ".js": "ESModule", ".wasm": "CompiledWasm", ".bin": "Data" } as const;

/** Wrangler reads these from the environment, both as a program and as a library. */
const WRANGLER_ENV = {
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_HIDE_BANNER: "true",
  WRANGLER_WRITE_LOGS: "false",
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV: "false",
};

interface Bundle {
  /** Of the inputs. */
  digest: string;
  options: V4WorkerOptions & { name: string };
}

export type Bundles = Record<keyof typeof SOURCES, Bundle>;

/**
 * Both Workers as `wrangler deploy` would upload them, rebuilt only when their inputs have changed.
 * Static assets are copied below `assetsFolder`, where another instance's build cannot change them.
 */
export async function buildBundles(assetsFolder: string, signal?: AbortSignal): Promise<Bundles> {
  Object.assign(process.env, WRANGLER_ENV);
  await mkdir(CACHE, { recursive: true });
  const lock = await takeLock(join(CACHE, "lock"), Number.POSITIVE_INFINITY, signal);
  const builds = [bundle("api", assetsFolder, signal), bundle("edge", assetsFolder, signal)] as const;
  await Promise.allSettled(builds);
  lock?.[Symbol.dispose]();
  return { api: await builds[0], edge: await builds[1] };
}

async function bundle(name: keyof typeof SOURCES, assetsFolder: string, signal?: AbortSignal): Promise<Bundle> {
  const config = join(PROJECT_ROOT, SOURCES[name].config);
  const cache = join(CACHE, name);
  const digest = await hashFiles([...SHARED_INPUTS, ...SOURCES[name].inputs]);
  const stale = (await readIfPresent(join(cache, "digest"))) !== digest;
  if (stale) {
    await rm(cache, { recursive: true, force: true });
    await runWrangler(name, ["deploy", "--dry-run", "--config", config, "--outdir", join(cache, "code")], signal);
  }

  const { unstable_getMiniflareWorkerOptions, unstable_readConfig } = await import("wrangler");
  const settings = unstable_readConfig({ config });
  const directory = settings.assets?.directory && join(assetsFolder, `${name}-${digest.slice(0, 12)}`);
  if (directory) {
    const built = resolve(dirname(config), settings.assets?.directory ?? "");
    if (stale) await cp(built, join(cache, "assets"), { recursive: true });
    await cp(join(cache, "assets"), directory, { recursive: true });
  }
  if (stale) await writeFile(join(cache, "digest"), digest);

  const overrides = directory ? { assets: { directory } } : {};
  const { workerOptions, main = "" } = unstable_getMiniflareWorkerOptions(settings, undefined, { overrides });
  const { modulesRules: _appliedByWrangler, ...options } = workerOptions;
  const modulesRoot = join(cache, "code");
  const modules = await readModules(modulesRoot, `${parse(main).name}.js`);
  return { digest, options: { ...options, name: settings.name ?? name, modulesRoot, modules } };
}

async function hashFiles(patterns: string[]): Promise<string> {
  const entries = await Array.fromAsync(glob(patterns, { cwd: PROJECT_ROOT, exclude: NOT_INPUTS }));
  const hash = createHash("sha256");
  for (const path of entries.sort()) {
    // Folders have no content, and an editor's temporary file may be gone by now.
    const content = await readFile(join(PROJECT_ROOT, path)).catch(() => undefined);
    if (content) hash.update(`${path}\0${content.length}\0`).update(content);
  }
  return hash.digest("hex");
}

async function runWrangler(name: string, flags: string[], signal?: AbortSignal): Promise<void> {
  // The package's `bin` only starts this script in another process, which a signal would then miss.
  const script = join(PROJECT_ROOT, "node_modules/wrangler/wrangler-dist/cli.js");
  const PATH = [dirname(process.execPath), join(PROJECT_ROOT, "node_modules/.bin"), process.env.PATH].join(delimiter);
  try {
    await promisify(execFile)(process.execPath, [script, ...flags], {
      cwd: PROJECT_ROOT,
      env: { ...process.env, PATH, CLOUDFLARE_ENV: undefined },
      signal,
    });
  } catch (error) {
    const output =
      error instanceof Error && "stderr" in error && error.stderr ? String(error.stderr) : errorMessage(error);
    throw new BuildError(`The ${name} Worker does not build.`, stripVTControlCharacters(output).trim());
  }
}

export class BuildError extends CliError {
  readonly output: string;

  constructor(message: string, output: string) {
    super(message);
    this.output = output;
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
      const type = MODULE_TYPES[extname(path) as keyof typeof MODULE_TYPES] ?? ("Text" as const);
      const bytes = await readFile(join(folder, path));
      const isBinary = type === "CompiledWasm" || type === "Data";
      return { type, path: join(folder, path), contents: isBinary ? new Uint8Array(bytes) : bytes.toString() };
    }),
  );
}
