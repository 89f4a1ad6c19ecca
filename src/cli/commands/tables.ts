import type { Command } from "commander";
import type { Define } from "./define.ts";
import { sheetCommands } from "./sheets.ts";

export const ALLOW_DATA_LOSS = ["--allow-data-loss", "agree to steps that lose rows or values, unasked"] as const;

export function tableCommands(program: Command, define: Define): void {
  const tables = program.command("tables").description("Plan, apply, list, fill and drop the workspace's tables");

  define(tables, {
    usage: "plan [dir]",
    summary: "Show the SQL that would make the tables as veranda.json declares them",
    reach: "workspace",
    examples: ["tables plan", "tables plan ./survey --json"],
    load: async () => (await import("../tables/tables.ts")).plan,
  });

  define(tables, {
    usage: "apply [dir]",
    summary: "Run that plan, in one transaction",
    reach: "webapp",
    notes: '"veranda deploy" does this too, before it publishes.',
    examples: ["tables apply", "tables apply --grant", "tables apply --allow-data-loss"],
    load: async () => (await import("../tables/tables.ts")).apply,
  })
    .option(...ALLOW_DATA_LOSS)
    .option("--grant", "also grant the tables to the webapp, with the scopes for them, as a deploy would");

  define(tables, {
    usage: "list",
    summary: "List the tables, with their rows and their webapps",
    reach: "workspace",
    examples: ["tables list"],
    load: async () => (await import("../tables/tables.ts")).list,
  }).alias("ls");

  define(tables, {
    usage: "drop <table...>",
    summary: "Delete tables with their rows, for good",
    reach: "workspace",
    examples: ["tables drop visits", "tables drop visits sites --allow-data-loss"],
    load: async () => (await import("../tables/tables.ts")).drop,
  }).option(...ALLOW_DATA_LOSS);

  define(tables, {
    usage: "types [dir]",
    summary: "Write TypeScript types for the tables' rows and values",
    reach: "workspace",
    notes: "It covers the tables that veranda.json declares or uses. If there are none, it covers the workspace's.",
    examples: ["tables types", "tables types --output src/tables.ts"],
    load: async () => (await import("../tables/types.ts")).types,
  }).option("-o, --output <file>", "the file to write (default: print them)");

  sheetCommands(tables, define);
}
