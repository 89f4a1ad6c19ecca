import { createHash } from "node:crypto";
import { globSync, readFileSync } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { readIfPresent } from "../data-folder.ts";
import { PROJECT_ROOT } from "../project.ts";
import { takeLock } from "./lock.ts";
import { readBuild, type WorkerOptions, writeBuild } from "./wrangler.ts";

const CACHE = join(PROJECT_ROOT, ".wrangler/bundles");
const SHARED_INPUTS = ["package-lock.json", "tsconfig*.json", "src/cli/local/wrangler.ts"];
const NOT_INPUT = /\.(test|generated)\.ts$/;
const SOURCES = {
  api: {
    config: "wrangler.toml",
    inputs: [
      "wrangler.toml",
      ".dev.vars",
      "workers/api/**",
      "src/!(cli)/**",
      "examples/templates/**",
      "docs/*.md",
      "package.json",
      "migrations/meta/_journal.json",
    ],
  },
  edge: {
    config: "workers/edge/wrangler.toml",
    inputs: ["workers/edge/**", "src/{contracts,browser-client}/**", "src/workshop/build-browser-client.ts"],
  },
};

export type Bundles = Record<keyof typeof SOURCES, WorkerOptions>;

/** Both Workers as `wrangler deploy` would upload them, rebuilt only when their inputs have changed. */
export async function buildBundles(assetsFolder: string, signal?: AbortSignal): Promise<Bundles> {
  await mkdir(CACHE, { recursive: true });
  // Instances of one clone share the cache, and the folders that a `[build]` command writes.
  const lock = await takeLock(join(CACHE, "lock"), Number.POSITIVE_INFINITY, signal);
  const builds = [bundle("api", assetsFolder, signal), bundle("edge", assetsFolder, signal)] as const;
  await Promise.allSettled(builds);
  lock?.[Symbol.dispose]();
  return { api: await builds[0], edge: await builds[1] };
}

async function bundle(name: keyof Bundles, assetsFolder: string, signal?: AbortSignal): Promise<WorkerOptions> {
  const { config, inputs } = SOURCES[name];
  const folder = join(CACHE, name);
  const digest = hashFiles([...SHARED_INPUTS, ...inputs]);
  if ((await readIfPresent(join(folder, "digest"))) !== digest) {
    await rm(join(folder, "digest"), { force: true });
    await rm(folder, { recursive: true, force: true });
    await writeBuild(config, folder, signal);
    // A file saved during the build may or may not be in it, so such a build is not kept.
    if (hashFiles([...SHARED_INPUTS, ...inputs]) === digest) await writeFile(join(folder, "digest"), digest);
  }
  return readBuild(folder, join(assetsFolder, `${name}-${digest.slice(0, 12)}`));
}

/** Changes whenever a Worker or the database needs reloading. */
export function sourcesDigest(): string {
  return hashFiles([...SHARED_INPUTS, ...SOURCES.api.inputs, ...SOURCES.edge.inputs, "migrations/**"]);
}

function hashFiles(patterns: string[]): string {
  const hash = createHash("sha256");
  for (const path of globSync(patterns, { cwd: PROJECT_ROOT }).sort()) {
    if (NOT_INPUT.test(path)) continue;
    try {
      const content = readFileSync(join(PROJECT_ROOT, path));
      hash.update(`${path}\0${content.length}\0`).update(content);
    } catch {
      // A folder, or an editor's temporary file that is gone by now.
    }
  }
  return hash.digest("hex");
}
