import { cp, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { type BuildOptions, build, context, type Metafile, type Plugin } from "esbuild";
import { buildTemplates } from "./build-templates.ts";

const root = join(import.meta.dirname, "../..");
const source = join(root, "src/console");
const target = join(root, "dist/console");

/** Shared code of this size is a library, which only the pages that use it should load. */
const OWN_CHUNK_BYTES = 32 * 1024;

/** GraphiQL's ready-made bundles hold their fonts and need no workers. Copying them costs no build time. */
const PLAYGROUND_FILES = [
  ["react.js", "react", "umd/react.production.min.js"],
  ["react-dom.js", "react-dom", "umd/react-dom.production.min.js"],
  ["graphiql.js", "graphiql", "dist/index.umd.js"],
  ["graphiql.css", "graphiql", "dist/style.css"],
] as const;

await rm(target, { recursive: true, force: true });
await cp(join(source, "public"), target, { recursive: true });

for (const [name, from, path] of PLAYGROUND_FILES) {
  const home = dirname(createRequire(import.meta.url).resolve(`${from}/package.json`));
  await cp(join(home, path), join(target, "playground", name));
}

const options = {
  absWorkingDir: root,
  outdir: join(target, "console"),
  tsconfig: join(root, "tsconfig.browser.json"),
  loader: { ".svg": "dataurl", ".woff2": "file" },
  bundle: true,
  minify: true,
} satisfies BuildOptions;

function findShared({ inputs, outputs }: Metafile) {
  const chunks = Object.values(outputs);
  const entries = chunks.flatMap(({ entryPoint }) => entryPoint ?? []);
  const shared = chunks
    .filter(({ entryPoint, bytes }) => !entryPoint && bytes < OWN_CHUNK_BYTES)
    .flatMap((chunk) => Object.keys(chunk.inputs))
    .filter((path) => !entries.includes(path));
  // A page that shared code imports must not import that code in turn, or modules would run out of order.
  const imports = shared.flatMap((path) => inputs[path]?.imports ?? []).filter(({ kind }) => kind !== "dynamic-import");
  const pages = entries.filter((page) => !imports.some(({ path }) => path === page));
  const absolute = (path: string) => resolve(root, path);
  return { shared: shared.map(absolute), pages: pages.map(absolute) };
}

/**
 * esbuild makes a chunk for each set of pages that share code, which comes to forty small requests for one page. So a
 * first pass finds the modules in those chunks, and the second has every page import them all, which joins them.
 */
async function buildPages(): Promise<void> {
  let shared: string[] = [];
  let pages: string[] = [];
  const importShared: Plugin = {
    name: "import-shared",
    setup(build) {
      build.onLoad({ filter: /\.tsx$/ }, async ({ path }) => {
        if (!pages.includes(path)) return undefined;
        const imports = shared.map((module) => `import ${JSON.stringify(module)};`);
        return { contents: [await readFile(path, "utf8"), ...imports].join("\n"), loader: "tsx" };
      });
    },
  };
  const bundler = await context({
    ...options,
    entryPoints: [join(source, "main.tsx")],
    format: "esm",
    splitting: true,
    metafile: true,
    write: false,
    plugins: [importShared],
    // A library's module that is imported for no name is still put in the chunk, if any page uses it.
    logOverride: { "ignored-bare-import": "silent" },
  });
  try {
    ({ shared, pages } = findShared((await bundler.rebuild()).metafile));
    for (const { path, contents } of (await bundler.rebuild()).outputFiles) await writeFile(path, contents);
  } finally {
    await bundler.dispose();
  }
}

await mkdir(options.outdir, { recursive: true });
await Promise.all([
  buildPages(),
  build({ ...options, entryPoints: [join(source, "main.css"), join(source, "theme.ts")] }),
]);

await buildTemplates(join(target, "console/templates.json"));
