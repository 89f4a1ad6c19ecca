import type { Command } from "commander";
import type { Define } from "./define.ts";

export function userCommands(program: Command, define: Define): void {
  const users = program.command("users").alias("user").description("Let someone back into their account");

  define(users, {
    usage: "reset-link <email>",
    summary: "Print a link that opens an account once",
    reach: "server",
    notes: "It needs the installation's keys, and no login. The link works even when the identity provider is down.",
    examples: ["users reset-link admin@example.org"],
    load: async () => (await import("../users/reset-link.ts")).resetLink,
  });
}
