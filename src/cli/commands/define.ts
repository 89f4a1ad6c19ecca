import { type Command, InvalidArgumentError } from "commander";
import { Output } from "../output.ts";
import type { Shell } from "../shell.ts";

/** Commander has checked the flags and the arguments against their declarations, which the compiler cannot see. */
type Action = (run: never, ...args: never[]) => Promise<unknown>;

interface Definition {
  /** The name, and the arguments as commander writes them. */
  usage: string;
  summary: string;
  /** How far the options go that say where it acts. */
  reach: "machine" | "server" | "workspace" | "webapp";
  examples: string[];
  notes?: string;
  /** Imports the command only when it runs, so that each waits for its own code alone. */
  load(): Promise<Action>;
}

export type Define = (parent: Command, definition: Definition) => Command;

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export function definer(shell: Shell): Define {
  return (parent, { usage, summary, reach, examples, notes, load }) => {
    const command = parent.command(usage).description(summary).optionsGroup("Common options:");
    if (reach === "webapp")
      command.option("-n, --name <name>", "the webapp's name or slug (default: the folder's webapp)");
    if (reach === "webapp" || reach === "workspace") command.option("-w, --workspace <slug>", "the workspace");
    if (reach !== "machine") command.option("--server <url>", "the console's address");
    command.option("--json", "print the result, or the error, as JSON").helpOption("-h, --help", "show this help");
    const shown = examples.map((example) => `  veranda ${example}`).join("\n");
    return command
      .optionsGroup("Options:")
      .addHelpText("after", `${notes ? `\n${notes}\n` : ""}\nExamples:\n${shown}`)
      .action(async () => {
        const flags = command.opts();
        const out = new Output(shell, flags.json === true);
        try {
          const result = await (await load())({ shell, out, flags } as never, ...(command.processedArgs as never[]));
          if (out.isJson && result !== undefined) out.json(result);
        } finally {
          out.clearProgress();
        }
      });
  };
}
