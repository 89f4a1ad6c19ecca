import { randomUUID } from "node:crypto";
import { cp, mkdir, readdir, rename, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "../..");
const source = join(root, "src/console");
const target = join(root, "dist/console");

/** GraphiQL's ready-made bundles hold their fonts and need no workers. Copying them costs no build time. */
const PLAYGROUND_FILES = [
  ["react.js", "react", "umd/react.production.min.js"],
  ["react-dom.js", "react-dom", "umd/react-dom.production.min.js"],
  ["graphiql.js", "graphiql", "dist/index.umd.js"],
  ["graphiql.css", "graphiql", "dist/style.css"],
] as const;

async function buildInto(folder: string) {
  await cp(join(source, "public"), folder, { recursive: true });
  for (const [name, from, path] of PLAYGROUND_FILES) {
    const home = dirname(createRequire(import.meta.url).resolve(`${from}/package.json`));
    await cp(join(home, path), join(folder, "playground", name));
  }
  await build({
    entryPoints: [join(source, "main.tsx"), join(source, "main.css")],
    outdir: join(folder, "console"),
    tsconfig: join(root, "tsconfig.browser.json"),
    bundle: true,
    minify: true,
    format: "esm",
  });
}

async function listFiles(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  return entries.filter((entry) => entry.isFile()).map((entry) => relative(folder, join(entry.parentPath, entry.name)));
}

/** File by file, because instances that start side by side build and read the same folder. */
async function publish(folder: string) {
  const built = await listFiles(folder);
  for (const path of built) {
    await mkdir(dirname(join(target, path)), { recursive: true });
    await rename(join(folder, path), join(target, path));
  }
  for (const path of await listFiles(target)) {
    if (!built.includes(path)) await rm(join(target, path), { force: true });
  }
}

const draft = `${target}-${randomUUID()}`;
try {
  await buildInto(draft);
  await publish(draft);
} finally {
  await rm(draft, { recursive: true, force: true });
}
