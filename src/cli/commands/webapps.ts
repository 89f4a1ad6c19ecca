import type { Command } from "commander";
import { type Define, wholeNumber } from "./define.ts";

const DIR = ["--dir <dir>", "the site's folder (default: this one)"] as const;

export function webappCommands(program: Command, define: Define): void {
  define(program, {
    usage: "publish [draft]",
    summary: "Make a draft live: by default, the last one from this folder",
    reach: "webapp",
    examples: ["publish", 'publish 3f2a9c1e --name "Clinic map"'],
    load: async () => (await import("../webapps/versions.ts")).publish,
  })
    .option("-m, --message <text>", "describe this version (default: as the draft)")
    .option("--force", "replace a version that was published since the draft began")
    .option(...DIR);

  define(program, {
    usage: "discard [draft]",
    summary: "Delete a draft: by default, the last one from this folder",
    reach: "webapp",
    examples: ["discard", 'discard 3f2a9c1e --name "Clinic map"'],
    load: async () => (await import("../webapps/versions.ts")).discard,
  }).option(...DIR);

  define(program, {
    usage: "versions",
    summary: "List a webapp's drafts and versions",
    reach: "webapp",
    examples: ["versions", 'versions --name "Clinic map" --limit 100'],
    load: async () => (await import("../webapps/versions.ts")).versions,
  })
    .option("--limit <count>", "how many versions", wholeNumber(1, 5000), 20)
    .option(...DIR);

  define(program, {
    usage: "rollback [version]",
    summary: "Serve an earlier version: by default, the one that the live one replaced",
    reach: "webapp",
    examples: ["rollback", 'rollback 3f2a9c1e --name "Clinic map"'],
    load: async () => (await import("../webapps/versions.ts")).rollback,
  }).option(...DIR);

  define(program, {
    usage: "list",
    summary: "List the workspace's webapps",
    reach: "workspace",
    examples: ["list", "list --workspace field-team --json"],
    load: async () => (await import("../webapps/list.ts")).list,
  }).alias("ls");

  define(program, {
    usage: "open [dir]",
    summary: "Open a webapp in the browser",
    reach: "webapp",
    examples: ["open", 'open --name "Clinic map"'],
    load: async () => (await import("../webapps/list.ts")).open,
  });
}
