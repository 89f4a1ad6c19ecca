import type { HealthReport } from "../../contracts/health.ts";
import type { KeyStatus } from "../../contracts/keyring.ts";
import { CliError } from "../errors.ts";
import { findInstallation, type Installation } from "../installation/installation.ts";
import type { Invocation } from "../invocation.ts";
import { plural } from "../terminal.ts";
import { checkAccount } from "./account.ts";
import { checkDatabase } from "./database.ts";
import { type Finding, ok, refresh } from "./findings.ts";
import { checkEdge, checkHosts, resolverAt } from "./network.ts";
import { askWorker, judgeKeys, judgeNodes, judgeQueue, judgeReport, judgeSilence } from "./worker.ts";

type Run = Invocation<{ strict?: boolean; dnsServer?: string }>;

/** The database, Cloudflare's API, the network and the Worker are asked apart, so that any of them may be down. */
async function examine({ flags, shell }: Run, installation: Installation): Promise<Finding[]> {
  const resolve = resolverAt(flags.dnsServer);
  const isLocal = installation.kind === "local";
  const [health, keys, database, account, hosts] = await Promise.all([
    askWorker<HealthReport>(installation, "/health"),
    askWorker<KeyStatus>(installation, "/keys"),
    checkDatabase(installation),
    isLocal ? [] : checkAccount(installation.home, shell.env),
    isLocal ? [ok("dns", "A local stack needs no DNS record and no certificate.")] : checkHosts(installation, resolve),
  ]);
  const report = health.body?.checks ? health.body : undefined;
  return [
    ...hosts,
    ...account,
    ...(report ? judgeReport(installation, report) : [judgeSilence(installation, health)]),
    await checkEdge(installation, refresh(installation.kind), report !== undefined && report.status !== "down"),
    ...database.findings,
    ...judgeQueue(installation, report?.queue ?? database.queue),
    ...judgeNodes(report?.nodes),
    ...judgeKeys(installation, keys.body?.secrets && keys.body),
  ];
}

export async function doctor(run: Run): Promise<object> {
  const { out, flags } = run;
  const installation = await findInstallation(run);
  out.note(`Checking ${installation.consoleUrl}`);
  const findings = await examine(run, installation);
  const width = Math.max(...findings.map(({ check }) => check.length));
  for (const finding of findings) {
    const status = finding.status === "ok" ? "ok" : finding.status.toUpperCase();
    out.say(`${status.padEnd(7)}  ${finding.check.padEnd(width)}  ${finding.message}`);
    if (finding.status !== "ok") out.say(`${" ".repeat(width + 11)}Fix: ${finding.fix}`);
  }
  const bad = findings.filter(({ status }) => (flags.strict ? status !== "ok" : status === "failed"));
  const facts = { server: installation.consoleUrl, findings };
  if (bad.length > 0) throw new CliError(`${plural(bad.length, "check")} did not pass.`, { facts });
  return facts;
}
