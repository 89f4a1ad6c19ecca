import type { Command } from "commander";
import type { Define } from "./define.ts";

export function backupCommands(program: Command, define: Define): void {
  define(program, {
    usage: "backup <file>",
    summary: "Write the installation's databases and objects to one archive",
    reach: "server",
    notes: "The encryption keys go to <file>.keys. Keep that file too, in another place. See docs/backup.md.",
    examples: ["backup monday.tar", "backup monday.tar --server https://veranda.example.org"],
    load: async () => (await import("../backup/commands.ts")).backup,
  }).option("--skip-app <name...>", "leave out these apps' database schemas");

  define(program, {
    usage: "restore <file>",
    summary: "Fill an empty installation from an archive",
    reach: "server",
    notes: "Without --server or VERANDA_URL, it makes a new local data folder. See docs/backup.md.",
    examples: [
      "restore monday.tar --check",
      "restore monday.tar",
      "restore monday.tar --server https://veranda.example.org",
    ],
    load: async () => (await import("../backup/commands.ts")).restore,
  })
    .option("--check", "only verify the archive and its keys")
    .option("--keys <file>", "the archive's encryption keys (default: <file>.keys)")
    .option("--without-secrets", "go on although keys are missing, and lose the secrets that they encrypt")
    .option("--skip-app <name...>", "leave out these apps' database schemas");
}
