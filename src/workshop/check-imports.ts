import { globSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { importProblem } from "./import-rules.ts";
import { ROOT } from "./read-schema.ts";

// Biome's formatting leaves one way to write each of these. A bundler's list would miss the imports of types.
const IMPORT = /(?:^import |\bfrom |\bimport\()"([^"]+)"/gm;

const files = globSync("{src,workers,orchestrator-agent}/**/*.{ts,tsx,js}", { cwd: ROOT })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => !/\.(test|generated)\.ts$/.test(file));

for (const file of files) {
  for (const [, specifier = ""] of readFileSync(join(ROOT, file), "utf8").matchAll(IMPORT)) {
    const isPackage = !specifier.startsWith(".");
    const problem = importProblem(file, isPackage ? specifier : posix.join(file, "..", specifier), isPackage);
    if (!problem) continue;
    console.error(`${file} may not import ${specifier}: ${problem}.`);
    process.exitCode = 1;
  }
}
if (!process.exitCode) console.log(`The imports of ${files.length} files run one way.`);
