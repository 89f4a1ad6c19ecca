import { existsSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import * as v from "valibot";
import { writePrivate } from "../data-folder.ts";
import { CliError } from "../errors.ts";
import { readJson } from "../json-file.ts";
import { userFolder } from "../user-folder.ts";

const KeyringSchema = v.tupleWithRest([v.string()], v.string());

/** Properties that a later release adds are kept. */
const RecordSchema = v.looseObject({
  consoleUrl: v.string(),
  webappsDomain: v.string(),
  /** On the direct host, not the pooler. */
  databaseUrl: v.string(),
  appsDatabaseUrl: v.optional(v.string()),
  keys: v.object({ signing: KeyringSchema, encryption: KeyringSchema }),
});

/** What `npm run deploy` keeps. Cloudflare never gives a secret back, so this is the only readable copy of the keys. */
export type DeploymentRecord = v.InferOutput<typeof RecordSchema>;

export function deploymentRecordPath(env: NodeJS.ProcessEnv, consoleUrl: string): string {
  return join(userFolder(env), "deployments", `${new URL(consoleUrl).host.replace(":", "_")}.json`);
}

/** A damaged record is an error: taken for none, it would be replaced, and its keys lost. */
export async function readDeploymentRecord(path: string): Promise<DeploymentRecord | undefined> {
  if (!existsSync(path)) return undefined;
  const { success, output, issues } = v.safeParse(RecordSchema, await readJson(path));
  if (success) return output;
  throw new CliError(`In ${path}, "${v.getDotPath(issues[0])}" is missing or wrong. Put your copy of the file back.`);
}

export function writeDeploymentRecord(path: string, record: DeploymentRecord): Promise<void> {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  return writePrivate(path, `${JSON.stringify(record, null, 2)}\n`);
}
