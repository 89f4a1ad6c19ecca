import type { Command } from "commander";
import type { Define } from "./define.ts";

export function appProjectCommands(apps: Command, define: Define): void {
  define(apps, {
    usage: "init <folder>",
    summary: "Start an app, with the SDK, a key pair and a Dockerfile",
    reach: "machine",
    examples: ["app init guestbook", "app init guestbook --name org.example.guestbook"],
    load: async () => (await import("../app/init.ts")).init,
  }).option("-n, --name <name>", "the app's name (default: the folder's)");

  define(apps, {
    usage: "prepare [folder]",
    summary: "Give an app this version of the SDK, and a key pair if it has none",
    reach: "machine",
    examples: ["app prepare", "app prepare examples/apps/notes"],
    load: async () => (await import("../app/prepare.ts")).prepare,
  });
}
