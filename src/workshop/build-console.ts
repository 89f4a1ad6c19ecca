import { cp, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { buildTemplates } from "./build-templates.ts";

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

await rm(target, { recursive: true, force: true });
await cp(join(source, "public"), target, { recursive: true });

for (const [name, from, path] of PLAYGROUND_FILES) {
  const home = dirname(createRequire(import.meta.url).resolve(`${from}/package.json`));
  await cp(join(home, path), join(target, "playground", name));
}

const options = {
  outdir: join(target, "console"),
  tsconfig: join(root, "tsconfig.browser.json"),
  loader: { ".svg": "dataurl", ".woff2": "file" },
  bundle: true,
  minify: true,
} satisfies BuildOptions;

await Promise.all([
  build({
    ...options,
    entryPoints: [join(source, "main.tsx"), join(source, "main.css")],
    format: "esm",
    splitting: true,
  }),
  build({ ...options, entryPoints: [join(source, "theme.ts")] }),
]);

await buildTemplates(join(target, "console/templates.json"));
