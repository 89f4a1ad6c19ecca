import { CliError } from "../errors.ts";
import { readDeploymentRecord } from "../installation/deployment-record.ts";
import type { Installation } from "../installation/installation.ts";
import { CloudflareApi } from "./api.ts";
import { accountOf, targetOf, workerPath } from "./target.ts";

/** A null deletes the secret. */
export type SecretChanges = Record<string, string | null>;

/** Cloudflare's error may quote the request, and wrangler repeats it. */
export function withoutSecrets(error: unknown, secrets: SecretChanges): unknown {
  if (!(error instanceof CliError)) return error;
  const spellings = Object.values(secrets)
    .flatMap((secret) => (secret && secret.length > "none".length ? [JSON.stringify(secret).slice(1, -1), secret] : []))
    .sort((one, other) => other.length - one.length);
  const hide = (text: string) => spellings.reduce((rest, secret) => rest.replaceAll(secret, "(hidden)"), text);
  return new CliError(hide(error.message), { kind: error.kind, detail: error.detail && hide(error.detail) });
}

/** The request that `wrangler secret bulk` makes. The Worker sees all of the changes or none. */
export async function uploadSecrets(api: CloudflareApi, worker: string, changes: SecretChanges): Promise<void> {
  const secrets = Object.entries(changes).map(([name, text]) => [
    name,
    text === null ? null : { name, text, type: "secret_text" },
  ]);
  await api.call("PATCH", `${worker}/secrets-bulk`, { secrets: Object.fromEntries(secrets) }).catch((error) => {
    throw withoutSecrets(error, changes);
  });
}

/** Changes secrets of a deployed installation's API Worker, in one upload. Its record is the caller's to write. */
export async function putSecrets(
  installation: Pick<Installation, "home">,
  secrets: SecretChanges,
  env: NodeJS.ProcessEnv = process.env,
): Promise<void> {
  const target = targetOf(await readDeploymentRecord(installation.home));
  const api = await CloudflareApi.open(env);
  await uploadSecrets(api, workerPath(await accountOf(api, target, env), `${target.prefix}-api`), secrets);
}
