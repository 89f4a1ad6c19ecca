import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { join, posix } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import packageJson from "../../../package.json" with { type: "json" };
import { PROJECT_ROOT } from "../project.ts";

// The SDK as a package of its own. Node strips no types under node_modules, and an app needs few of Veranda's packages.

export type Files = Record<string, string>;

const ENTRIES = { "./sdk": "sdk/index", "./sdk/browser": "sdk/browser/index" };
const VERSIONS: Record<string, string> = { ...packageJson.dependencies, ...packageJson.devDependencies };
/** `ctx.db` has a type of theirs. */
const TYPE_PACKAGES = ["@types/pg"];

const packageOf = (specifier: string): string => /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? specifier;

async function buildScripts(): Promise<{ files: Files; imports: string[] }> {
  const outdir = join(PROJECT_ROOT, "dist");
  const { outputFiles, metafile } = await build({
    absWorkingDir: PROJECT_ROOT,
    entryPoints: Object.values(ENTRIES).map((entry) => ({ in: `src/${entry}.ts`, out: entry })),
    outdir,
    write: false,
    bundle: true,
    packages: "external",
    platform: "neutral",
    format: "esm",
    target: "es2024",
    metafile: true,
  });
  return {
    files: Object.fromEntries(outputFiles.map(({ path, text }) => [path.slice(outdir.length + 1), text])),
    imports: Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path)),
  };
}

/** The declarations that the entries reach. */
async function buildTypes(): Promise<Files> {
  const folder = await mkdtemp(join(tmpdir(), "veranda-sdk-"));
  try {
    const tsc = join(PROJECT_ROOT, "node_modules/typescript/bin/tsc");
    const project = join(PROJECT_ROOT, "src/sdk/tsconfig.types.json");
    await promisify(execFile)(process.execPath, [tsc, "-p", project, "--outDir", folder]);
    const files: Files = {};
    const reached = new Set(Object.values(ENTRIES));
    for (const stem of reached) {
      const text = await readFile(join(folder, `${stem}.d.ts`), "utf8");
      files[`${stem}.d.ts`] = text.replace(/"(\.[^"]*)\.ts"/g, (_, path) => {
        reached.add(posix.join(stem, "..", path));
        return `"${path}.js"`;
      });
    }
    return files;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** The package's files, by path. */
export async function buildSdkPackage(): Promise<Files> {
  const [scripts, types] = await Promise.all([buildScripts(), buildTypes()]);
  const needed = [...scripts.imports.filter((path) => !isBuiltin(path)).map(packageOf), ...TYPE_PACKAGES].sort();
  const exported = Object.entries(ENTRIES).map(([name, stem]) => [
    name,
    { types: `./${stem}.d.ts`, default: `./${stem}.js` },
  ]);
  const about = {
    name: packageJson.name,
    version: packageJson.version,
    description: 'Veranda\'s SDK. "veranda app prepare" replaces this folder, so do not edit it.',
    private: true,
    type: "module",
    exports: Object.fromEntries(exported),
    dependencies: Object.fromEntries(needed.map((name) => [name, VERSIONS[name]])),
  };
  return { ...scripts.files, ...types, "package.json": `${JSON.stringify(about, null, 2)}\n` };
}
