import { Command, CommanderError, Option } from "commander";
import packageJson from "../../package.json" with { type: "json" };
import { SCOPE_DESCRIPTIONS } from "../contracts/scopes.ts";
import { addScopes } from "./deploy/scope-option.ts";
import { CliError, describeFailure, exitCodeFor } from "./errors.ts";
import { printable } from "./terminal.ts";

const DEPLOY_HELP = `
Scopes:
${Object.entries(SCOPE_DESCRIPTIONS)
  .map(([scope, description]) => `  ${scope.padEnd(16)}${description}`)
  .join("\n")}

Environment:
  VERANDA_URL     The console's address. By default, the local stack's
  VERANDA_TOKEN   A workspace token. By default, the one that the local stack leaves in VERANDA_DATA_DIR

Example:
  veranda deploy ./site --name "Clinic map" --scope USER_READ FILES_READ`;

const START_HELP = `
Environment:
  PORT, VERANDA_DATA_DIR, VERANDA_ADMIN_EMAIL, VERANDA_ADMIN_PASSWORD and more: see docs/local-stack.md`;

const program = new Command("veranda")
  .description(packageJson.description)
  .version(packageJson.version)
  .exitOverride()
  .configureOutput({
    outputError(text, write) {
      const problem = printable(
        text
          .replace(/^error: /, "")
          .trim()
          .replaceAll("\n", " "),
      );
      write(`veranda: ${problem}${problem.endsWith(")") ? "" : " (see --help)"}\n`);
    },
  });

// Each command is imported when it runs, so that a deploy does not wait for Miniflare to load.
program
  .command("deploy")
  .description("Publish a folder as a webapp, uploading only the files that the server lacks")
  .usage("<dir> --name <name> [options]")
  .argument("<dir>", "the folder that holds index.html")
  .requiredOption("-n, --name <name>", "the webapp to create or update")
  .option("-s, --scope <scope...>", "what its JavaScript may do (default: as it was, or nothing)", addScopes)
  .addOption(new Option("--no-scopes", "remove every scope").conflicts("scope"))
  .addOption(new Option("--public", "let anyone open it, with no API").conflicts("private"))
  .option("--private", "let only the workspace's members open it (default for a new webapp)")
  .option("-d, --description <text>", "describe the webapp")
  .option("-m, --message <text>", "describe this version")
  .addHelpText("after", DEPLOY_HELP)
  .action(async (folder, flags) => (await import("./deploy/deploy.ts")).deploy(folder, flags));

program
  .command("start")
  .description("Run Veranda on this machine")
  .option("--watch", "rebuild and reload when the code changes")
  .option("--reset-admin-password", "set a new password for the installation's admin")
  .option("--no-demo", "on a first start, make no demo workspace")
  .addHelpText("after", START_HELP)
  .action(async (flags) => (await import("./local/start.ts")).start(flags));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && exitCodeFor("usage");
  else {
    console.error(describeFailure(error));
    process.exitCode = exitCodeFor(error instanceof CliError ? error.kind : "failed");
  }
}
