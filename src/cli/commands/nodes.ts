import type { Command } from "commander";
import type { Define } from "./define.ts";

export function nodeCommands(program: Command, define: Define): void {
  const nodes = program.command("nodes").alias("node").description("Manage the hosts that run apps and pipelines");

  define(nodes, {
    usage: "list",
    summary: "List the nodes",
    reach: "server",
    examples: ["nodes list"],
    load: async () => (await import("../nodes/nodes.ts")).list,
  })
    .alias("ls")
    .option("-a, --all", "include revoked nodes");

  define(nodes, {
    usage: "create <name>",
    summary: "Create a node, and print its token",
    reach: "server",
    examples: ['nodes create "Rack 1"'],
    load: async () => (await import("../nodes/nodes.ts")).create,
  });

  define(nodes, {
    usage: "drain <node>",
    summary: "Stop giving a node work, and move its apps",
    reach: "server",
    examples: ['nodes drain "Rack 1"', 'nodes drain "Rack 1" --undo'],
    load: async () => (await import("../nodes/nodes.ts")).drain,
  }).option("--undo", "let it take work again");

  define(nodes, {
    usage: "ingress <node> <address>",
    summary: "Say where the API proxy reaches a node's apps",
    reach: "server",
    examples: ['nodes ingress "Rack 1" https://rack1.example.org', 'nodes ingress "Rack 1" none'],
    load: async () => (await import("../nodes/nodes.ts")).ingress,
  });

  define(nodes, {
    usage: "revoke <node>",
    summary: "End a node's token, for good",
    reach: "server",
    examples: ['nodes revoke "Rack 1" --yes'],
    load: async () => (await import("../nodes/nodes.ts")).revoke,
  }).option("-y, --yes", "do not ask first");
}
