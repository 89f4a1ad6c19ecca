import type { Command } from "commander";
import type { Define } from "./define.ts";

export function keyCommands(program: Command, define: Define): void {
  const keys = program.command("keys").description("Roll the signing and encryption keys over");

  define(keys, {
    usage: "list",
    summary: "List the keys' ids, and the secrets that each encrypts",
    reach: "server",
    examples: ["keys list"],
    load: async () => (await import("../keys/keys.ts")).list,
  }).alias("ls");

  define(keys, {
    usage: "rotate",
    summary: "Switch to new keys, and still accept the old",
    reach: "server",
    notes: "Nobody is signed out, and stored secrets are encrypted anew. Open sockets reconnect.",
    examples: ["keys rotate --server https://veranda.example.org"],
    load: async () => (await import("../keys/keys.ts")).rotate,
  });

  define(keys, {
    usage: "retire",
    summary: "Stop accepting the old keys",
    reach: "server",
    notes: "Upload and download URLs from before the rotation stop working. They last an hour at most.",
    examples: ["keys retire --server https://veranda.example.org"],
    load: async () => (await import("../keys/keys.ts")).retire,
  });
}
