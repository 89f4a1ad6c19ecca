import * as v from "valibot";
import { CliError, usageError } from "../errors.ts";
import type { DeploymentRecord } from "../installation/deployment-record.ts";
import type { CloudflareApi } from "./api.ts";

export const DEFAULT_PREFIX = "veranda";

const Texts = v.optional(v.record(v.string(), v.string()), {});

const TargetSchema = v.looseObject({
  accountId: v.optional(v.string()),
  /** Begins the name of each Worker, bucket and queue. */
  prefix: v.optional(v.string(), DEFAULT_PREFIX),
  hasOwnCertificate: v.optional(v.boolean(), false),
  vars: Texts,
  secrets: Texts,
});

/** The `cloudflare` property of a deployment's record. A record written by hand may leave it out. */
export type Target = v.InferOutput<typeof TargetSchema>;

export function targetOf(record?: Partial<DeploymentRecord>): Target {
  const { success, output, issues } = v.safeParse(TargetSchema, record?.cloudflare ?? {});
  if (success) return output;
  throw new CliError(`In the deployment's record, "cloudflare.${v.getDotPath(issues[0])}" is wrong. Correct it.`);
}

export const workerPath = (accountId: string, name: string): string => `/accounts/${accountId}/workers/scripts/${name}`;

/** The record's account, or CLOUDFLARE_ACCOUNT_ID, or the only one that the credentials reach. */
export async function accountOf(api: CloudflareApi, target: Target, env: NodeJS.ProcessEnv): Promise<string> {
  const named = target.accountId ?? env.CLOUDFLARE_ACCOUNT_ID;
  if (named && !/^[\da-f]{32}$/.test(named)) throw usageError(`"${named}" is no account id, which has 32 hex digits.`);
  if (named) return named;
  const accounts = await api.call<{ id: string; name: string }[]>("GET", "/accounts?per_page=50");
  if (accounts[0] && accounts.length === 1) return accounts[0].id;
  const choices = accounts.map(({ id, name }) => `${id} (${name})`).join(" or ");
  throw usageError(`Set CLOUDFLARE_ACCOUNT_ID to ${choices || "your account's id"}.`);
}
