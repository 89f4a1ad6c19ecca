import { join } from "node:path";
import { build } from "esbuild";
import { ROOT } from "./read-schema.ts";

/** Bundles the agent into one file that needs nothing but Node, and gives the paths of its sources. */
export async function buildAgent(outfile: string): Promise<string[]> {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: ["orchestrator-agent/main.ts"],
    outfile,
    bundle: true,
    platform: "node",
    target: "node24",
    format: "esm",
    metafile: true,
    // CommonJS packages reach Node's own modules through `require`.
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  });
  return Object.keys(metafile.inputs);
}

if (import.meta.main) {
  const outfile = join(ROOT, "orchestrator-agent/dist/veranda-agent.mjs");
  await buildAgent(outfile);
  console.log(outfile);
}
