import { execFile } from "node:child_process";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, posix } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import packageJson from "../../package.json" with { type: "json" };
import { ROOT } from "./read-schema.ts";

// The SDK as a package of its own. Node strips no types under node_modules, and an app needs few of Veranda's packages.
// The result is committed: to build it from a git URL, npm would install every development tool, and fail if global.

type Files = Record<string, string>;

const ENTRIES = { "./sdk": "sdk/index", "./sdk/browser": "sdk/browser/index" };
const VERSIONS: Record<string, string> = { ...packageJson.dependencies, ...packageJson.devDependencies };
/** `ctx.db` has a type of theirs. */
const TYPE_PACKAGES = ["@types/pg"];

const packageOf = (specifier: string): string => /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? specifier;

/** A bundler keeps an object whole, so every limit of the server's would be a change to the SDK. */
function withUsedLimits(script: string): string {
  return script.replace(/^var (LIMITS|LIFETIMES) = \{\n(.*?)\n\};/gms, (table, name: string, body: string) => {
    const uses = [...script.replace(table, "").matchAll(new RegExp(`\\b${name}\\b(?:\\.(\\w+))?`, "g"))];
    if (uses.some(([, key]) => !key)) return table;
    const used = body.split("\n").filter((line) => uses.some(([, key]) => line.startsWith(`  ${key}:`)));
    return `var ${name} = {\n${used.map((line) => line.replace(/,?$/, ",\n")).join("")}};`;
  });
}

async function buildScripts(): Promise<{ files: Files; imports: string[] }> {
  const outdir = join(ROOT, "dist");
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: Object.values(ENTRIES).map((entry) => ({ in: `src/${entry}.ts`, out: entry })),
    outdir,
    write: false,
    bundle: true,
    packages: "external",
    platform: "neutral",
    format: "esm",
    target: "node20",
    metafile: true,
  });
  return {
    files: Object.fromEntries(
      outputFiles.map(({ path, text }) => [path.slice(outdir.length + 1), withUsedLimits(text)]),
    ),
    imports: Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path)),
  };
}

/** The declarations that the entries reach. It fails if the SDK uses what Node 20 lacks. */
async function buildTypes(): Promise<Files> {
  const folder = await mkdtemp(join(tmpdir(), "veranda-sdk-"));
  try {
    const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
    const project = join(ROOT, "src/sdk/tsconfig.types.json");
    await promisify(execFile)(process.execPath, [tsc, "-p", project, "--outDir", folder]).catch((error) => {
      throw new Error(`The SDK does not compile:\n${error.stdout}`, { cause: error });
    });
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

if (import.meta.main) {
  const [folder, files] = [join(ROOT, "dist/sdk-package"), await buildSdkPackage()];
  await rm(folder, { recursive: true, force: true });
  for (const [path, text] of Object.entries(files)) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), text);
  }
}
