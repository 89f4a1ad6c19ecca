import { execFile } from "node:child_process";
import { sign } from "node:crypto";
import { existsSync } from "node:fs";
import { readdir, readFile, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { isLeftOut } from "../../contracts/site-files.ts";
import { type Pem, readPrivateKey } from "../credentials.ts";
import { VerandaError } from "../errors.ts";
import { type Asset, toAsset } from "./asset.ts";

export interface ViteAssetOptions {
  /** The folder with the package.json that builds the UI. By default, the working directory. */
  projectDir?: string;
  /** From `projectDir`. `dist` by default. */
  distDir?: string;
  /** Without it, the app's own key signs the assets as they are published. */
  privateKey?: Pem;
  /** By default true in a container and with NODE_ENV=production, where the UI is built already. */
  skipBuild?: boolean;
  /** The package's script. `build` by default. */
  buildCommand?: string;
  packageManager?: "npm" | "pnpm" | "yarn" | "bun";
  /** By default true if there is no build, or `projectDir` has a node_modules. */
  skipInstall?: boolean;
}

const invalid = (message: string) => new VerandaError("INVALID_ASSET", message);

function runIn(cwd: string, program: string, ...args: string[]): Promise<void> {
  return new Promise((done, fail) => {
    execFile(program, args, { cwd, maxBuffer: 2 ** 26 }, (error, stdout, stderr) => {
      if (!error) return done();
      const output = `${stdout}${stderr}`.trim().slice(-4000) || error.message;
      fail(new VerandaError("BUILD_FAILED", `"${[program, ...args].join(" ")}" failed in ${cwd}:\n${output}`));
    });
  });
}

/** Dot files are where secrets live, and a link may lead out of the folder, so neither is published. */
async function namesUnder(folder: string, prefix = ""): Promise<string[]> {
  const names: string[] = [];
  for (const entry of await readdir(join(folder, prefix), { withFileTypes: true })) {
    const name = prefix + entry.name;
    if (isLeftOut(entry.name)) continue;
    if (entry.isDirectory()) names.push(...(await namesUnder(folder, `${name}/`)));
    else if (entry.isFile()) names.push(name);
    else throw invalid(`${join(folder, name)} is a link or a device. Have the build copy the file instead.`);
  }
  return names.sort();
}

async function readAsset(folder: string, name: string): Promise<Asset> {
  const contents = await readFile(join(folder, name));
  if (/^-----BEGIN [A-Z ]*PRIVATE KEY-----\r?\n[\w+/]{64}/m.test(contents.toString("latin1"))) {
    throw invalid(`${join(folder, name)} holds a private key, which every viewer could read. Remove it.`);
  }
  return toAsset({ name, contents });
}

/** Builds a Vite project, and gives the files of its output, in the order of their names. */
export async function collectViteAssets(options: ViteAssetOptions = {}): Promise<{ assets: Asset[] }> {
  const { env } = process;
  const { projectDir = ".", distDir = "dist", buildCommand = "build", packageManager = "npm" } = options;
  const { skipBuild = env.NODE_ENV === "production" || Boolean(env.APP_DEPLOYMENT_ID) } = options;
  const { skipInstall = skipBuild || existsSync(resolve(projectDir, "node_modules")) } = options;
  const key = options.privateKey && (await readPrivateKey(options.privateKey));
  if (!skipInstall) await runIn(resolve(projectDir), packageManager, "install");
  if (!skipBuild) await runIn(resolve(projectDir), packageManager, "run", buildCommand);

  const folder = resolve(projectDir, distDir);
  const names = (await stat(folder).catch(() => undefined))?.isDirectory() ? await namesUnder(folder) : [];
  if (names.length === 0) {
    const fix = skipBuild ? `Run "${packageManager} run ${buildCommand}" first.` : "Set distDir to Vite's outDir.";
    throw invalid(`There are no files in ${folder}. ${fix}`);
  }
  const assets: Asset[] = [];
  for (const name of names) {
    const asset = await readAsset(folder, name);
    assets.push(key ? { ...asset, signature: sign("sha256", asset.contents, key) } : asset);
  }
  return { assets };
}
