import { randomBytes } from "node:crypto";
import { readdir } from "node:fs/promises";
import { basename, dirname } from "node:path";
import * as v from "valibot";
import { databaseName, directUrl, parseDatabaseUrl } from "../database/urls.ts";
import { usageError } from "../errors.ts";
import {
  type DeploymentRecord,
  deploymentRecordPath,
  readDeploymentRecord,
} from "../installation/deployment-record.ts";
import type { Invocation } from "../invocation.ts";
import { newAppsDatabaseUrl } from "./databases.ts";
import { parentOf, parseConsoleUrl, parseWebappsDomain } from "./domains.ts";
import { askUntilValid, confirm, type Question } from "./questions.ts";
import { changeSettings, checkSettingName, checkSettings } from "./settings.ts";
import { type Target, targetOf } from "./target.ts";

export type Run = Invocation<{
  consoleDomain?: string;
  webappsDomain?: string;
  databaseUrl?: string | true;
  appsDatabase?: boolean;
  adminEmail?: string;
  invite: boolean;
  prefix?: string;
  ownCertificate?: boolean;
  moveFrom?: string;
  set?: string[];
  secret?: string[];
  unset?: string[];
  dryRun?: boolean;
  yes?: boolean;
}>;

export type FullRecord = DeploymentRecord & { cloudflare: Target };

/** The installation as it should be: its record, changed by the flags and the answers. */
export interface Wishes {
  path: string;
  previous?: DeploymentRecord;
  record: FullRecord;
  movedFrom?: string;
  unset: string[];
  adminEmail?: string;
}

const newKey = () => randomBytes(32).toString("base64url");

/** A dry run asks nothing, and plans with an example. */
async function obtain<Answer>({ shell, flags, out }: Run, example: string, question: Question<Answer>) {
  if (!flags.dryRun) return askUntilValid(shell, question);
  out.note(`${question.otherwise} This plan uses an example.`);
  return question.parse(example);
}

/** The one that the flag names, or else the only one that this machine has deployed. */
export async function chooseConsole(run: Run): Promise<string> {
  if (run.flags.consoleDomain !== undefined) return parseConsoleUrl(run.flags.consoleDomain);
  const files = await readdir(dirname(deploymentRecordPath(run.shell.env, "https://any"))).catch(() => []);
  const known = files.filter((name) => name.endsWith(".json")).map((name) => basename(name, ".json"));
  if (known.length > 1) throw usageError(`Say which installation, with --console-domain: ${known.join(" or ")}.`);
  if (known[0]) return parseConsoleUrl(known[0]);
  return obtain(run, "veranda.example.org", {
    text: "The console's domain, such as veranda.example.org:",
    parse: parseConsoleUrl,
    otherwise: "Give the console's domain with --console-domain.",
  });
}

async function chooseWebappsDomain(run: Run, consoleUrl: string, previous?: DeploymentRecord): Promise<string> {
  const given = run.flags.webappsDomain ?? previous?.webappsDomain;
  if (given !== undefined) return parseWebappsDomain(given, consoleUrl);
  const { host } = new URL(consoleUrl);
  const likely = parentOf(host).includes(".") ? parentOf(host) : host;
  return obtain(run, likely, {
    text: `The webapps domain, best a zone that serves nothing else. A webapp is <name>.<domain> [${likely}]:`,
    parse: (answer) => parseWebappsDomain(answer || likely, consoleUrl),
    otherwise: "Give the webapps domain with --webapps-domain.",
  });
}

async function chooseDatabase(run: Run, previous?: DeploymentRecord): Promise<string> {
  const { flags, shell, out } = run;
  if (typeof flags.databaseUrl === "string") {
    out.warn("A password on a command line shows in the shell's history and to other users. Prefer DATABASE_URL.");
    return parseDatabaseUrl(flags.databaseUrl, "--database-url");
  }
  if (previous && !flags.databaseUrl) {
    // A variable left over from another project must not take a live site to another database.
    const where = databaseName(directUrl(previous.databaseUrl));
    if (shell.env.DATABASE_URL) out.note(`The database stays ${where}. To take DATABASE_URL, add --database-url.`);
    return directUrl(previous.databaseUrl);
  }
  if (shell.env.DATABASE_URL) return parseDatabaseUrl(shell.env.DATABASE_URL, "DATABASE_URL");
  return obtain(run, "postgresql://owner:password@ep-example.eu-central-1.aws.neon.tech/neondb", {
    text: "Neon's connection string, pooled or direct (hidden as you paste it):",
    parse: (answer) => parseDatabaseUrl(answer, "That"),
    otherwise: "Give Neon's connection string in DATABASE_URL.",
    isHidden: true,
  });
}

async function chooseAppsDatabase({ flags, shell }: Run, databaseUrl: string, previous?: DeploymentRecord) {
  const given = shell.env.VERANDA_APPS_DATABASE_URL;
  if (given && (!previous || flags.appsDatabase)) {
    const url = parseDatabaseUrl(given, "VERANDA_APPS_DATABASE_URL");
    if (databaseName(url) !== databaseName(databaseUrl)) return url;
    throw usageError("VERANDA_APPS_DATABASE_URL names the platform's own database. Apps need a second one.");
  }
  if (previous?.appsDatabaseUrl) return previous.appsDatabaseUrl;
  const mayAsk = !previous && !flags.yes && !flags.dryRun && shell.stdin.isTTY;
  const isWanted =
    flags.appsDatabase || (mayAsk && (await confirm(shell, "Create a second database, for apps' tables?")));
  return isWanted ? newAppsDatabaseUrl(databaseUrl) : undefined;
}

async function chooseTarget(run: Run, previous?: DeploymentRecord): Promise<Target> {
  const { prefix, ownCertificate, set = [], secret = [], unset = [] } = run.flags;
  const target = targetOf(previous);
  if (prefix !== undefined && !/^[a-z][a-z\d-]{1,38}[a-z\d]$/.test(prefix)) {
    throw usageError("--prefix takes 3 to 40 lower-case letters, digits and inner hyphens, beginning with a letter.");
  }
  if (prefix && previous && prefix !== target.prefix) {
    throw usageError(`This installation's prefix is ${target.prefix}. Another would leave its bucket behind.`);
  }
  const vars: Record<string, string> = {};
  const secrets: Record<string, string> = {};
  for (const word of set) {
    const [, name = "", value = ""] = /^([^=]*)=(.*)$/s.exec(word) ?? [];
    checkSettingName(name, "--set");
    vars[name] = value;
  }
  for (const name of unset) checkSettingName(name, "--unset");
  for (const name of secret) {
    checkSettingName(name, "--secret");
    const question = {
      text: `${name} (hidden):`,
      parse: String,
      otherwise: `Give the secret in ${name}.`,
      isHidden: true,
    };
    secrets[name] = run.shell.env[name]?.trim() || (await obtain(run, newKey(), question));
  }
  const chosen = { prefix: prefix ?? target.prefix, hasOwnCertificate: ownCertificate ?? target.hasOwnCertificate };
  return changeSettings({ ...target, ...chosen }, { vars, secrets, unset });
}

export function parseEmail(text: string): string {
  if (v.is(v.pipe(v.string(), v.maxLength(254), v.rfcEmail()), text.trim())) return text.trim();
  throw usageError("The first admin needs one email address, such as name@example.org.");
}

export async function gatherWishes(run: Run, consoleUrl: string): Promise<Wishes> {
  const { flags, shell } = run;
  const adminEmail = flags.adminEmail === undefined ? undefined : parseEmail(flags.adminEmail);
  const movedFrom = flags.moveFrom === undefined ? undefined : parseConsoleUrl(flags.moveFrom);
  const path = deploymentRecordPath(shell.env, consoleUrl);
  let previous = await readDeploymentRecord(path);
  if (movedFrom) {
    const former = await readDeploymentRecord(deploymentRecordPath(shell.env, movedFrom));
    previous ??= former;
    const isOther = former && former.keys.encryption[0] !== previous?.keys.encryption[0];
    if (isOther) throw usageError(`${consoleUrl} is another installation's. Move to another domain.`);
    if (!previous) throw usageError(`This machine has no record of ${movedFrom}, so it cannot be moved.`);
  }
  const webappsDomain = await chooseWebappsDomain(run, consoleUrl, previous);
  const databaseUrl = await chooseDatabase(run, previous);
  const record: FullRecord = {
    ...previous,
    consoleUrl,
    webappsDomain,
    databaseUrl,
    appsDatabaseUrl: await chooseAppsDatabase(run, databaseUrl, previous),
    keys: previous?.keys ?? { signing: [newKey()], encryption: [newKey()] },
    cloudflare: await chooseTarget(run, previous),
  };
  checkSettings(record);
  return { path, previous, record, movedFrom, adminEmail, unset: flags.unset ?? [] };
}
