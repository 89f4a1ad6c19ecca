import type { Command } from "commander";
import type { Define } from "./define.ts";

export function fileCommands(program: Command, define: Define): void {
  const files = program.command("files").description("List, upload, download and delete the workspace's files");

  define(files, {
    usage: "ls [folder]",
    summary: "List one folder",
    reach: "workspace",
    examples: ["files ls", "files ls reports"],
    load: async () => (await import("../files/files.ts")).ls,
  })
    .alias("list")
    .option("-a, --all", "include names that start with a dot");

  define(files, {
    usage: "put <path> [key]",
    summary: "Upload a file or a folder",
    reach: "workspace",
    examples: ["files put visits.csv", "files put visits.csv reports/", "files put ./maps --force"],
    load: async () => (await import("../files/put.ts")).put,
  }).option("-f, --force", "replace files that exist");

  define(files, {
    usage: "get <key> [path]",
    summary: "Download a file",
    reach: "workspace",
    examples: ["files get reports/visits.csv", "files get reports/visits.csv latest.csv --force"],
    load: async () => (await import("../files/files.ts")).get,
  }).option("-f, --force", "replace a file that exists");

  define(files, {
    usage: "rm <key>",
    summary: "Delete a file or a folder, for good",
    reach: "workspace",
    examples: ["files rm reports/visits.csv", "files rm reports --recursive"],
    load: async () => (await import("../files/files.ts")).rm,
  }).option("-r, --recursive", "delete a folder with all that it holds");
}
