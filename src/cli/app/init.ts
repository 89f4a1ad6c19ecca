import { existsSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import slugify from "@sindresorhus/slugify";
import * as v from "valibot";
import { AppName } from "../../contracts/app-manifest.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { PROJECT_ROOT } from "../project.ts";
import { someOf } from "../terminal.ts";
import * as folders from "./app-folder.ts";
import { type Files, readSdkPackage } from "./sdk-package.ts";

const STARTER = join(PROJECT_ROOT, "examples/apps/starter");
/** By name, so that a key or a build that somebody left in the starter is never copied. */
const STARTER_FILES = [
  ".dockerignore",
  "Dockerfile",
  "README.md",
  "migrations/001_create_entries.down.sql",
  "migrations/001_create_entries.up.sql",
  "package.json",
  "src/index.ts",
  "tsconfig.json",
  "ui/main.ts",
  "ui/style.css",
  "vite.config.ts",
];

function nameFor(home: string, given: string | undefined): string {
  const plain = basename(home).toLowerCase();
  const wanted = given ?? (v.is(AppName, plain) ? plain : slugify(plain));
  const { success, output, issues } = v.safeParse(AppName, wanted);
  if (success) return output;
  throw usageError(`The app's name ${issues[0].message}. Give one with --name.`);
}

async function readStarter(name: string): Promise<Files> {
  const read = async (path: string) => [path, await readFile(join(STARTER, path), "utf8")];
  const files: Files = Object.fromEntries(await Promise.all(STARTER_FILES.map(read)));
  const about = { ...JSON.parse(files["package.json"] ?? ""), name };
  return { ...files, "package.json": `${JSON.stringify(about, null, 2)}\n` };
}

export async function init({ shell, out, flags }: Invocation, folder: string) {
  const home = resolve(shell.cwd, folder);
  const name = nameFor(home, flags.name);
  if (existsSync(home) && !statSync(home).isDirectory()) throw usageError(`${home} is a file. Give a new folder.`);
  const paths = [...STARTER_FILES, folders.CERTIFICATE_FILE, folders.KEY_FILE, folders.SDK_FOLDER];
  const taken = paths.filter((path) => existsSync(join(home, path)));
  if (taken.length > 0) {
    const message = `${home} already has ${someOf(taken)}, so nothing was written. Give a new folder.`;
    throw new CliError(message, { kind: "conflict", code: "ALREADY_EXISTS" });
  }

  const [starter, sdk] = await Promise.all([readStarter(name), readSdkPackage()]);
  await folders.writeNewFiles(home, starter);
  await folders.ignoreInGit(home, ["node_modules", "dist", ".env"]);
  await folders.replaceSdk(home, sdk);
  const fingerprint = await folders.writeKeyPair(home, name);

  out.say(`Started the app "${name}" in ${home}. Keep its key, ${folders.KEY_FILE}, secret: git ignores it. Next:`);
  out.say(`  ${folders.changeTo(shell.cwd, home)}npm install && npm start`);
  out.say("While that waits, as an admin:");
  out.say("  veranda login");
  out.say(`  veranda apps trust ${name} ${fingerprint}`);
  out.say('Once the app logs "Registered":');
  out.say(`  veranda apps install ${name}`);
  out.say(`  veranda apps open ${name} WORKSPACE`);
  out.say(`It is then at /apps/${name} in the console. Unless that is the local stack's, set APPSERVER_HTTP_URL.`);
  return { folder: home, name, fingerprint, files: paths };
}
