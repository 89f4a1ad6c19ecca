import { type Command, Option } from "commander";
import { SCOPE_DESCRIPTIONS } from "../../contracts/scopes.ts";
import { addScopes } from "../deploy/scope-option.ts";
import { type Define, wholeNumber } from "./define.ts";
import { ALLOW_DATA_LOSS } from "./tables.ts";

const SCOPES = `Scopes:\n${Object.entries(SCOPE_DESCRIPTIONS)
  .map(([scope, description]) => `  ${scope.padEnd(16)}${description}`)
  .join("\n")}`;

export function publishingCommands(program: Command, define: Define): void {
  define(program, {
    usage: "init [dir]",
    summary: "Start a webapp from a template",
    reach: "machine",
    examples: ["init clinic-map", "init --list"],
    load: async () => (await import("../webapps/init.ts")).init,
  })
    .option("-t, --template <id>", "the template (default: ask, or blank)")
    .option("-n, --name <name>", "the webapp's name (default: the folder's)")
    .option("--list", "show the templates");

  define(program, {
    usage: "dev [dir]",
    summary: "Serve a folder with live reload and the real API",
    reach: "webapp",
    notes: "Requests read and change the workspace's real data, as you, within the webapp's scopes.",
    examples: ["dev", "dev ./site --open", "dev --proxy 5173"],
    load: async () => (await import("../dev/dev.ts")).dev,
  })
    .option("-p, --port <port>", "where to listen (default: the first free one from 8790)", wholeNumber(0, 65_535))
    .option("--proxy <url>", "stand in front of Vite, or another server on this machine; a port is enough")
    .option("-s, --scope <scope...>", "set the webapp's scopes, for its live version too", addScopes)
    .option("--single-page", "answer unknown pages with index.html")
    .option("--open", "open it in the browser");

  define(program, {
    usage: "deploy [dir]",
    summary: "Publish a folder or a zip, uploading only what the server lacks",
    reach: "webapp",
    notes: `A setting that neither a flag nor veranda.json gives keeps its value.\n\n${SCOPES}`,
    examples: [
      "deploy",
      'deploy ./site --name "Clinic map" --scope USER_READ FILES_READ',
      "deploy dist --single-page --draft",
      "deploy site.zip --dry-run",
    ],
    load: async () => (await import("../deploy/deploy.ts")).deploy,
  })
    .option("-m, --message <text>", "describe this version")
    .option("--draft", "save a draft with a private preview, and publish nothing")
    .option("--dry-run", "list what would change, and change nothing")
    .option(...ALLOW_DATA_LOSS)
    .option("--follow-links", "also publish what symbolic links lead to outside the folder")
    .option("--force", "replace a version that was published from elsewhere")
    .option("--save", "make this the target in veranda.json, in place of the one there")
    .option("-s, --scope <scope...>", "what its JavaScript may do (a new webapp: nothing)", addScopes)
    .addOption(new Option("--no-scopes", "remove every scope").conflicts("scope"))
    .addOption(new Option("--public", "let anyone open it, with no API").conflicts("private"))
    .option("--private", "let only the workspace's members open it (a new webapp's default)")
    .option("--single-page", "answer unknown pages with index.html, for client-side routes")
    .option("--no-single-page", "answer them with 404")
    .option("-d, --description <text>", "describe the webapp");

  define(program, {
    usage: "pull [dir]",
    summary: "Bring the published files into a folder, keeping your own edits",
    reach: "webapp",
    examples: ["pull", 'pull clinic-map --name "Clinic map"'],
    load: async () => (await import("../webapps/pull.ts")).pull,
  })
    .option("--force", "where a file changed on both sides, take the server's")
    .option("--save", "make this the target in veranda.json, in place of the one there");
}
