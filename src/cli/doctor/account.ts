import { statSync } from "node:fs";
import { CloudflareApi } from "../cloudflare/api.ts";
import {
  bucketsOf,
  hostsOf,
  type PerWorker,
  queuesOf,
  WORKERS,
  type WorkerConfig,
  workerConfigs,
} from "../cloudflare/configs.ts";
import { type AccountSurvey, type Binding, namesOf, surveyAccount } from "../cloudflare/survey.ts";
import { accountOf, targetOf } from "../cloudflare/target.ts";
import { errorMessage } from "../errors.ts";
import { type DeploymentRecord, readDeploymentRecord } from "../installation/deployment-record.ts";
import { type Finding, failed, ok, problemsOr, REDEPLOY, skipped, warning } from "./findings.ts";

/** Asks Cloudflare's API, so it needs neither DNS nor a Worker that answers. */
export async function checkAccount(home: string, env: NodeJS.ProcessEnv): Promise<Finding[]> {
  const isExposed = process.platform !== "win32" && (statSync(home).mode & 0o077) !== 0;
  const exposure = isExposed ? [warning("record", `Other users may read ${home}.`, `Run "chmod 600" on it.`)] : [];
  const record = await readDeploymentRecord(home);
  if (!record) return exposure;
  const target = targetOf(record);
  const configs = workerConfigs(record, target);
  try {
    const api = await CloudflareApi.open(env);
    const survey = await surveyAccount(api, await accountOf(api, target, env), record, configs);
    return [...exposure, ...judgeAccount(record, configs, survey)];
  } catch (error) {
    const fix = "Sign in with wrangler, to check both Workers' bindings, secrets and routes.";
    return [...exposure, skipped("cloudflare", errorMessage(error), fix)];
  }
}

/** In the shape that Cloudflare's API gives them. */
function bindingsOf(config: WorkerConfig): Binding[] {
  return [
    ...Object.entries(config.vars).map(([name, text]) => ({ name, type: "plain_text", text })),
    ...config.r2_buckets.map(({ binding: name, bucket_name }) => ({ name, type: "r2_bucket", bucket_name })),
    ...(config.queues?.producers ?? []).map(({ binding: name, queue }) => ({ name, type: "queue", queue_name: queue })),
    ...(config.services ?? []).map(({ binding: name, ...service }) => ({ name, type: "service", ...service })),
    ...(config.durable_objects?.bindings ?? []).map((binding) => ({ ...binding, type: "durable_object_namespace" })),
    ...(config.assets ? [{ name: config.assets.binding, type: "assets" }] : []),
  ];
}

function bindingProblems(config: WorkerConfig, deployed: Binding[]): string[] {
  return bindingsOf(config).flatMap((wanted) => {
    const found = deployed.find(({ name }) => name === wanted.name);
    if (!found) return `${config.name} lacks ${wanted.name}.`;
    const differing = Object.keys(wanted).find((key) => found[key] !== wanted[key]);
    return differing
      ? `${wanted.name} of ${config.name} is ${found[differing]}, and should be ${wanted[differing]}.`
      : [];
  });
}

export function judgeAccount(
  record: DeploymentRecord,
  configs: PerWorker<WorkerConfig>,
  survey: AccountSurvey,
): Finding[] {
  const { workers, zones, buckets, queues } = survey;
  const absent = WORKERS.filter((worker) => !workers[worker]).map((worker) => configs[worker].name);
  if (absent.length > 0) return [failed("cloudflare", `The account has no Worker ${absent.join(" or ")}.`, REDEPLOY)];

  const judge = (check: string, fine: string, problems: string[]) =>
    problems.length > 0 ? failed(check, problems.join(" "), REDEPLOY) : ok(check, fine);
  const needed = [
    "DATABASE_URL",
    "VERANDA_SIGNING_KEY",
    "VERANDA_ENCRYPTION_KEY",
    ...Object.keys(targetOf(record).secrets),
  ];
  if (record.appsDatabaseUrl) needed.push("VERANDA_APPS_DATABASE_URL");
  const lacking = needed.filter((name) => !namesOf(workers.api, "secret_text").includes(name));
  const onEdge = namesOf(workers.edge, "secret_text");
  const { name: api } = configs.api;
  return [
    ...problemsOr(ok("cloudflare.secrets", `${api} has ${needed.join(", ")}.`), [
      lacking.length > 0 && failed("cloudflare.secrets", `${api} lacks ${lacking.join(", ")}.`, REDEPLOY),
      onEdge.length > 0 &&
        warning(
          "cloudflare.secrets",
          `The edge needs no secret, and has ${onEdge.join(", ")}.`,
          `Run "npx wrangler secret delete <name> --name ${configs.edge.name}".`,
        ),
    ]),
    judge("cloudflare.bindings", "Both Workers are bound as this release and the record say.", [
      ...WORKERS.flatMap((worker) => bindingProblems(configs[worker], workers[worker]?.bindings ?? [])),
      ...bucketsOf(configs.api).flatMap((name) => (buckets.includes(name) ? [] : `There is no bucket ${name}.`)),
      ...queuesOf(configs.api).flatMap((name) =>
        queues[name]?.includes(api) ? [] : `${api} does not consume ${name}.`,
      ),
    ]),
    judge(
      "cloudflare.routes",
      "Each host leads to its Worker.",
      WORKERS.flatMap((worker) => {
        const [wanted, { name }] = [`${hostsOf(record)[worker]}/*`, configs[worker]];
        const isRouted = zones[worker]?.routes.some(({ pattern, script }) => pattern === wanted && script === name);
        return isRouted ? [] : `No route ${wanted} leads to ${name}.`;
      }),
    ),
  ];
}
