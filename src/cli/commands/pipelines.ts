import type { Command } from "commander";
import { type Define, wholeNumber } from "./define.ts";

const FOLLOW = ["-f, --follow", "print its output until it ends, and exit with 6 unless it succeeds"] as const;

export function pipelineCommands(program: Command, define: Define): void {
  const pipelines = program.command("pipelines").alias("pipeline").description("Push and run pipelines");

  define(pipelines, {
    usage: "list",
    summary: "List the workspace's pipelines",
    reach: "workspace",
    examples: ["pipelines list"],
    load: async () => (await import("../pipelines/pipelines.ts")).list,
  }).alias("ls");

  define(pipelines, {
    usage: "push [dir]",
    summary: "Upload a folder or a zip as a pipeline's next version",
    reach: "workspace",
    notes:
      "It needs a pipeline.mjs or a pipeline.py. A pipeline.json beside that may give the name, code, description,\n" +
      "parameters, config and timeout. What it leaves out stays as it was.",
    examples: ["pipelines push ./totals", 'pipelines push totals.zip --name "Yearly totals" -m "Round down"'],
    load: async () => (await import("../pipelines/push.ts")).push,
  })
    .option("-n, --name <name>", "the pipeline's name or code (default: from pipeline.json, or the folder's)")
    .option("-m, --message <text>", "describe this version");

  define(pipelines, {
    usage: "run <pipeline> [key=value...]",
    summary: "Start a run",
    reach: "workspace",
    notes: "Repeat a key for a list. Ctrl-C ends the following, and not the run.",
    examples: ["pipelines run totals year=2025 --follow", "pipelines run totals district=North district=East"],
    load: async () => (await import("../pipelines/runs.ts")).start,
  })
    .option(...FOLLOW)
    .option("--config <file>", "a JSON file of values");

  define(pipelines, {
    usage: "runs <pipeline>",
    summary: "List a pipeline's runs, newest first",
    reach: "workspace",
    examples: ["pipelines runs totals"],
    load: async () => (await import("../pipelines/runs.ts")).runs,
  }).option("--limit <count>", "how many runs", wholeNumber(1, 5000), 20);

  define(pipelines, {
    usage: "logs <pipeline> [run]",
    summary: "Print a run's output and messages: by default, the latest run's",
    reach: "workspace",
    examples: ["pipelines logs totals", "pipelines logs totals 3f2a9c1e --follow"],
    load: async () => (await import("../pipelines/runs.ts")).logs,
  }).option(...FOLLOW);

  define(pipelines, {
    usage: "stop <pipeline> [run]",
    summary: "Stop a run: by default, the latest",
    reach: "workspace",
    examples: ["pipelines stop totals", "pipelines stop totals 3f2a9c1e"],
    load: async () => (await import("../pipelines/runs.ts")).stop,
  });
}
