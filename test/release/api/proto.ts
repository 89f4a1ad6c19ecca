import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { PROJECT_ROOT } from "../../../src/cli/project.ts";

export const PROTO_FOLDER = join(PROJECT_ROOT, "src/contracts/proto");
const BUF = join(PROJECT_ROOT, "node_modules/@bufbuild/buf/bin/buf");
const FOUND_BREAKS = 100;

/** By buf's strictest rules, which protect the binary form, the JSON form and generated code. */
export function protoBreaks(releasedFolder: string, currentFolder: string): string[] {
  const args = ["breaking", currentFolder, "--against", releasedFolder, "--error-format=json"];
  const { status, stdout, stderr, error } = spawnSync(BUF, args, { encoding: "utf8" });
  if (status === 0) return [];
  if (status !== FOUND_BREAKS || !stdout) throw new Error(`buf failed: ${stderr}`, { cause: error });
  return stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).message);
}
