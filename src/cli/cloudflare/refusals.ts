import { migrationConflict } from "../database/migration-state.ts";
import { hostsOf, WORKERS } from "./configs.ts";
import { hasFreeCertificate } from "./domains.ts";
import type { Situation } from "./plan.ts";
import { type AccountSurvey, namesOf, variableOf } from "./survey.ts";

const OTHER_PREFIX = "Give this installation another --prefix.";

/** Every reason not to deploy, each with its fix. */
export function refusalsOf(situation: Situation): string[] {
  const { account, database, wishes } = situation;
  const conflict = database && migrationConflict(database.migrations);
  const ownership = account ? ownershipProblems(situation, account) : [];
  const wouldLoseSecrets = database?.hasUsers && !wishes.previous && ownership.length === 0;
  return [
    ...ownership,
    ...(account ? zoneProblems(situation, account) : []),
    ...(conflict ? [`${conflict.problem} ${conflict.fix}`] : []),
    ...(wouldLoseSecrets
      ? [
          `The database belongs to an installation, whose stored secrets new keys could not read. Copy its record to ${wishes.path}, or use an empty database.`,
        ]
      : []),
  ];
}

function ownershipProblems({ wishes, configs }: Situation, { workers, queues }: AccountSurvey): string[] {
  const problems: string[] = [];
  for (const worker of WORKERS) {
    const { name } = configs[worker];
    const serves = variableOf(workers[worker], "VERANDA_CONSOLE_URL");
    if (serves && serves !== wishes.record.consoleUrl && serves !== wishes.movedFrom) {
      return [`The Worker ${name} serves ${serves}. ${OTHER_PREFIX} To move that one, add --move-from ${serves}.`];
    }
    const isOnlySecrets = workers[worker]?.bindings.length && !workers[worker].bindings.some(isNoSecret);
    if (workers[worker] && !serves && !isOnlySecrets)
      problems.push(`The Worker ${name} is not Veranda's. ${OTHER_PREFIX}`);
  }
  if (!wishes.previous && namesOf(workers.api, "secret_text").includes("VERANDA_ENCRYPTION_KEY")) {
    problems.push(
      `The Worker ${configs.api.name} has keys, but this machine has no record of them, and new ones would lose every stored secret. Copy the record to ${wishes.path}, from the machine that deployed it.`,
    );
  }
  const tag = workers.api?.migrationTag;
  if (tag && !configs.api.migrations?.some((each) => each.tag === tag)) {
    problems.push(
      `The Worker ${configs.api.name} has had the Durable Object migration "${tag}", which cannot be undone. Deploy a release that has it.`,
    );
  }
  for (const [queue, consumers] of Object.entries(queues)) {
    const other = consumers.find((name) => name !== configs.api.name);
    if (other) problems.push(`The queue ${queue} is consumed by ${other}. ${OTHER_PREFIX}`);
  }
  return problems;
}

const isNoSecret = ({ type }: { type: string }) => type !== "secret_text";

function zoneProblems({ wishes, configs }: Situation, { zones }: AccountSurvey): string[] {
  return WORKERS.flatMap((worker) => {
    const host = hostsOf(wishes.record)[worker];
    const zone = zones[worker];
    if (!zone) return `No domain of this Cloudflare account holds ${host}. Add the domain, or correct the name.`;
    const holder = zone.routes.find(({ pattern }) => pattern === `${host}/*`);
    if (holder && holder.script !== configs[worker].name) {
      return `The route ${host}/* leads to ${holder.script ?? "no Worker"}. Delete it, or use another domain.`;
    }
    if (hasFreeCertificate(host, zone.name) || wishes.record.cloudflare.hasOwnCertificate) return [];
    const covered = worker === "api" ? `veranda.${zone.name}` : zone.name;
    return `Cloudflare's free certificate covers ${zone.name} and one label under it, so browsers would refuse ${host}. Use ${covered}, or order an advanced certificate for ${host} and add --own-certificate.`;
  });
}
