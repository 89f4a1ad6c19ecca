import { mkdir, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { CliError } from "../errors.ts";
import { deploymentRecordPath } from "../installation/deployment-record.ts";
import { buildBundles } from "../local/bundles.ts";
import { takeLock } from "../local/lock.ts";
import type { Output } from "../output.ts";
import { CloudflareApi } from "./api.ts";
import { hostsOf, workerConfigs } from "./configs.ts";
import { surveyDatabases } from "./databases.ts";
import { performSteps } from "./perform.ts";
import { planSteps, type Situation, warningsOf } from "./plan.ts";
import { askUntilValid, confirm } from "./questions.ts";
import { refusalsOf } from "./refusals.ts";
import { surveyAccount } from "./survey.ts";
import { accountOf } from "./target.ts";
import { chooseConsole, gatherWishes, parseEmail, type Run, type Wishes } from "./wishes.ts";

export async function deploy(run: Run): Promise<object> {
  const consoleUrl = await chooseConsole(run);
  if (run.flags.dryRun) return dryRun(run, await gatherWishes(run, consoleUrl));

  // Beside the record, since secrets pass through it. What a killed run left there is removed by the next.
  const folder = `${deploymentRecordPath(run.shell.env, consoleUrl)}.upload`;
  await mkdir(dirname(folder), { recursive: true, mode: 0o700 });
  const lock = await takeLock(join(dirname(folder), "lock"), 0);
  if (!lock) throw new CliError("Another deployment is running on this machine. Wait for it.", { kind: "conflict" });
  const clear = () => rm(folder, { recursive: true, force: true });
  try {
    await clear();
    return await deployWishes(run, await gatherWishes(run, consoleUrl), folder);
  } finally {
    await clear();
    lock[Symbol.dispose]();
  }
}

function dryRun({ out, flags }: Run, wishes: Wishes): object {
  if (flags.invite && !wishes.previous) wishes.adminEmail ??= "the address of --admin-email";
  const situation = { wishes, configs: workerConfigs(wishes.record, wishes.record.cloudflare) };
  const plan = showPlan(out, situation);
  out.say();
  out.say("This was a dry run, which asked no server. A real run checks first, and leaves out what is done already.");
  return { ...plan, dryRun: true, next: showNext(out, situation) };
}

async function deployWishes(run: Run, wishes: Wishes, folder: string): Promise<object> {
  const { shell, out, flags } = run;
  const { record } = wishes;
  out.note("Checking the database and the Cloudflare account.");
  const database = await surveyDatabases(record);
  const api = await CloudflareApi.open(shell.env);
  const accountId = await accountOf(api, record.cloudflare, shell.env);
  const configs = workerConfigs(record, record.cloudflare);
  const situation = { wishes, configs, database, account: await surveyAccount(api, accountId, record, configs) };
  const refusals = refusalsOf(situation);
  if (refusals.length > 0) throw new CliError(`${refusals.join(" ")} Nothing was changed.`, { kind: "conflict" });

  const mayAsk = shell.stdin.isTTY && !flags.yes;
  if (flags.invite && !database.hasAdmin && (mayAsk || !wishes.previous)) wishes.adminEmail ??= await askForAdmin(run);
  const plan = showPlan(out, situation);
  if (!flags.yes && !(await confirm(shell, `Deploy to the account ${accountId}?`))) {
    throw new CliError("Stopped. Nothing was changed.");
  }
  out.note("Building both Workers.");
  await mkdir(folder, { mode: 0o700 });
  const bundles = await buildBundles(join(folder, "assets"));
  const invitation = await performSteps(run, wishes, planSteps(situation), { api, accountId, bundles, folder });
  out.say();
  out.say(`Deployed ${record.consoleUrl}`);
  return { ...plan, dryRun: false, invitation, next: showNext(out, situation, invitation) };
}

function askForAdmin({ shell }: Run): Promise<string | undefined> {
  return askUntilValid(shell, {
    text: "The first admin's email address (empty to invite nobody now):",
    parse: (answer) => (answer ? parseEmail(answer) : undefined),
    otherwise: "Give the first admin's address with --admin-email, or add --no-invite to restore a backup.",
  });
}

function showPlan(out: Output, situation: Situation) {
  const { record, path } = situation.wishes;
  const steps = planSteps(situation).map(({ kind, summary }) => ({ kind, summary }));
  const warnings = warningsOf(situation);
  out.say(`Plan for ${record.consoleUrl}`);
  for (const [index, { summary }] of steps.entries()) out.say(`  ${index + 1}. ${summary}`);
  const { vars } = record.cloudflare;
  for (const [name, value] of Object.entries(vars)) out.say(`  Setting: ${name}=${value}`);
  for (const warning of warnings) out.warn(warning);
  return { consoleUrl: record.consoleUrl, record: path, steps, vars, warnings };
}

function showNext(out: Output, { wishes, database }: Situation, invitation?: string): string[] {
  const { record, path, adminEmail } = wishes;
  const hosts = hostsOf(record);
  const server = `--server ${record.consoleUrl}`;
  const isEmpty = database ? !database.hasUsers : !wishes.previous;
  const next = [
    `Unless they exist, add proxied DNS records for ${hosts.api} and ${hosts.edge}: type AAAA, content 100::`,
    `Keep a copy of ${path} in a password manager. Without its keys, stored secrets cannot be read.`,
    `Check it all: veranda doctor ${server}`,
  ];
  if (invitation) next.push(`Open this link to become the admin. Anybody who has it can: ${invitation}`);
  if (isEmpty && !adminEmail) {
    next.push(`Fill it with "veranda restore <archive> ${server}", or run "veranda invite-admin <email> ${server}".`);
  }
  out.say();
  out.say("Left to do");
  for (const line of next) out.say(`  - ${line}`);
  return next;
}
