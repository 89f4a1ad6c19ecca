import { mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import packageJson from "../../../package.json" with { type: "json" };
import { writePrivate } from "../data-folder.ts";
import type { WorkerOptions } from "../local/wrangler.ts";
import type { WorkerConfig } from "./configs.ts";
import { withoutSecrets } from "./secrets.ts";
import { runWrangler, type WranglerRun } from "./wrangler.ts";

export interface Upload {
  bundle: WorkerOptions;
  config: WorkerConfig;
  secrets: Record<string, string>;
  /** A folder of its own, which only the user can read. */
  folder: string;
}

/** Writes a bundle's modules under `code/`, and gives the configuration that makes wrangler upload them as they are. */
async function stage({ bundle, config, folder }: Upload): Promise<object> {
  const { modules, modulesRoot = "", assets } = bundle as Staged;
  const files = modules.map((module) => ({ ...module, name: relative(modulesRoot, module.path) }));
  for (const { name, contents } of files) {
    await mkdir(dirname(join(folder, "code", name)), { recursive: true });
    await writeFile(join(folder, "code", name), contents);
  }
  const [entry, ...others] = files;
  return {
    ...config,
    main: `code/${entry?.name}`,
    build: undefined,
    minify: undefined,
    no_bundle: true,
    upload_source_maps: false,
    rules: [...Map.groupBy(others, ({ type }) => type)].map(([type, same]) => ({
      type,
      globs: same.map(({ name }) => name),
      fallthrough: false,
    })),
    assets: config.assets && { ...config.assets, directory: assets?.directory },
  };
}

interface Staged {
  modules: { type: string; path: string; contents: string | Uint8Array }[];
  modulesRoot?: string;
  assets?: { directory: string };
}

/** Deploys the very bundle that the local stack runs. Code, variables and secrets change together, as one version. */
export async function uploadWorker(upload: Upload, run: Pick<WranglerRun, "env" | "signal">): Promise<void> {
  const { config, secrets, folder } = upload;
  await writeFile(join(folder, "wrangler.json"), JSON.stringify(await stage(upload)));
  const args = ["deploy", "--config", "wrangler.json", "--message", `Veranda ${packageJson.version}`];
  // Otherwise wrangler keeps whichever queue is bound already, even the wrong one.
  args.push("--no-experimental-provision");
  const secretsFile = join(folder, "secrets.json");
  try {
    if (Object.keys(secrets).length > 0) {
      await writePrivate(secretsFile, JSON.stringify(secrets));
      args.push("--secrets-file", secretsFile);
    }
    await runWrangler(args, { ...run, cwd: folder, failure: `Wrangler could not deploy ${config.name}.` });
  } catch (error) {
    throw withoutSecrets(error, secrets);
  } finally {
    await rm(secretsFile, { force: true });
  }
}
