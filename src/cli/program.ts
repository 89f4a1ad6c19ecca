import { Command, CommanderError } from "commander";
import packageJson from "../../package.json" with { type: "json" };
import { accountCommands } from "./commands/account.ts";
import { appCommands } from "./commands/apps.ts";
import { backupCommands } from "./commands/backups.ts";
import { definer } from "./commands/define.ts";
import { deploymentCommands } from "./commands/deployment.ts";
import { fileCommands } from "./commands/files.ts";
import { keyCommands } from "./commands/keys.ts";
import { nodeCommands } from "./commands/nodes.ts";
import { pipelineCommands } from "./commands/pipelines.ts";
import { publishingCommands } from "./commands/publishing.ts";
import { tableCommands } from "./commands/tables.ts";
import { userCommands } from "./commands/users.ts";
import { webappCommands } from "./commands/webapps.ts";
import { CliError, describeFailure, errorMessage, exitCodeFor, usageError } from "./errors.ts";
import { asCliError } from "./outcome.ts";
import type { Shell } from "./shell.ts";
import { printableJson } from "./terminal.ts";

const HELP = `
Environment:
  VERANDA_URL     The console's address. By default: that in veranda.json, the local stack's, or your latest login's
  VERANDA_TOKEN   A workspace token for VERANDA_URL, in place of a login

Exit codes:
  1 failed   2 wrong usage   3 not allowed   4 server unreachable   5 conflict   6 a run or an app did not succeed

Examples:
  veranda init clinic-map
  veranda dev clinic-map
  veranda deploy clinic-map
  veranda deploy --help`;

const START_HELP = `
Environment:
  PORT, VERANDA_DATA_DIR, VERANDA_ADMIN_EMAIL, VERANDA_ADMIN_PASSWORD and more: see docs/local-stack.md

Examples:
  veranda start`;

const GROUPS = {
  "Webapps:": [publishingCommands, webappCommands],
  "Data:": [tableCommands, fileCommands, pipelineCommands],
  "Account:": [accountCommands],
  "Installation:": [deploymentCommands, appCommands, nodeCommands, userCommands, backupCommands, keyCommands],
};

export function createProgram(shell: Shell): Command {
  const program = new Command("veranda")
    .description(packageJson.description)
    .version(packageJson.version)
    .helpCommand(false)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => shell.stdout.write(text),
      writeErr: (text) => shell.stderr.write(text),
      // `runCommand` prints it, as it does every other failure.
      outputError() {},
    })
    .addHelpText("after", HELP);
  for (const [heading, group] of Object.entries(GROUPS)) {
    for (const addCommands of group) addCommands(program.commandsGroup(heading), definer(shell));
  }
  program
    .command("start")
    .description("Run Veranda on this machine")
    .option("--watch", "rebuild and reload when the code changes")
    .option("--reset-admin-password", "set a new password for the installation's admin")
    .option("--no-demo", "on a first start, make no demo workspace")
    .addHelpText("after", START_HELP)
    .action(async (flags) => (await import("./local/start.ts")).start(flags));
  return program.helpCommand("help [command]", "Show a command's help");
}

function asUsageError({ message }: CommanderError): CliError {
  const problem = message
    .replace(/^error: /, "")
    .trim()
    .replaceAll("\n", " ");
  return usageError(problem.endsWith(")") ? problem : `${problem} (see --help)`);
}

/** Runs a command line, and gives its exit code. */
export async function runCommand(args: string[], shell: Shell): Promise<number> {
  try {
    await createProgram(shell).parseAsync(args, { from: "user" });
    return 0;
  } catch (thrown) {
    const isCommanders = thrown instanceof CommanderError;
    if (isCommanders && thrown.exitCode === 0) return 0;
    // With no command, the help has been printed.
    if (isCommanders && thrown.code === "commander.help") return exitCodeFor("usage");
    const error = isCommanders ? asUsageError(thrown) : asCliError(thrown);
    const { kind = "failed", code = null, facts } = error instanceof CliError ? error : {};
    const exitCode = exitCodeFor(kind);
    shell.stderr.write(`${describeFailure(error)}\n`);
    if (args.includes("--json")) {
      shell.stdout.write(
        `${printableJson({ ...facts, error: { kind, code, message: errorMessage(error), exitCode } })}\n`,
      );
    }
    return exitCode;
  }
}
