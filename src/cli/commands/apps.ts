import type { Command } from "commander";
import { appAccessCommands } from "./app-access.ts";
import { appProjectCommands } from "./app-project.ts";
import type { Define } from "./define.ts";

const DEPLOYMENTS = [
  ["install", "Install an app and those that it depends on"],
  ["redeploy", "Pull an app's image afresh, and replace its container"],
  ["rollback", "Go back to the last deployment that ran well"],
] as const;

export function appCommands(program: Command, define: Define): void {
  const apps = program.command("apps").alias("app").description("Manage the apps that run in containers");

  appProjectCommands(apps, define);

  define(apps, {
    usage: "list",
    summary: "List the catalog",
    reach: "server",
    examples: ["apps list"],
    load: async () => (await import("../apps/apps.ts")).list,
  }).alias("ls");

  define(apps, {
    usage: "register <manifest>",
    summary: "Add an app to the catalog from a JSON file, or replace its manifest",
    reach: "server",
    examples: ["apps register manifest.json"],
    load: async () => (await import("../apps/apps.ts")).register,
  });

  for (const [how, summary] of DEPLOYMENTS) {
    define(apps, {
      usage: `${how} <app>`,
      summary,
      reach: "server",
      examples: [`apps ${how} org.example.notes --wait`],
      load: async () => (await import("../apps/apps.ts"))[how],
    }).option("--wait", "print each step until it runs, and exit with 6 if it fails");
  }

  define(apps, {
    usage: "uninstall <app>",
    summary: "Remove an app's container",
    reach: "server",
    examples: ["apps uninstall org.example.notes"],
    load: async () => (await import("../apps/apps.ts")).uninstall,
  }).option("--delete-volumes", "delete its data too, for good");

  define(apps, {
    usage: "logs <app>",
    summary: "Print an app's recent output",
    reach: "server",
    examples: ["apps logs org.example.notes"],
    load: async () => (await import("../apps/apps.ts")).logs,
  });

  define(apps, {
    usage: "settings <app> [key=value...]",
    summary: "Show or change an app's settings",
    reach: "server",
    examples: ["apps settings org.example.notes", "apps settings org.example.notes title=Notes max_items=50"],
    load: async () => (await import("../apps/settings.ts")).settings,
  })
    .option("--file <file>", "a JSON file of values, which keeps secrets out of the shell's history")
    .option("--unset <key...>", "clear these, so that their defaults apply");

  appAccessCommands(apps, define);
}
