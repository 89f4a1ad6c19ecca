import type { Output } from "./output.ts";
import type { Shell } from "./shell.ts";

/** The options that say where a command acts. */
export interface TargetFlags {
  server?: string;
  workspace?: string;
  name?: string;
}

/** One run of a command. What the command returns is what `--json` prints. */
export interface Invocation<Flags = object> {
  shell: Shell;
  out: Output;
  flags: TargetFlags & Flags;
}
