import { readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Keys } from "../../contracts/keyring.ts";
import { LOCAL_SERVER, originOf } from "../account/choose.ts";
import { dataFolder } from "../data-folder.ts";
import { usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { appsDatabaseUrlOf } from "../local/apps-database.ts";
import { localKeys } from "../local/keys.ts";
import { keptDatabaseUrl } from "../local/postgres.ts";
import { readLocalConnection } from "../local-connection.ts";
import { startCommand } from "../project.ts";
import { deploymentRecordPath, readDeploymentRecord } from "./deployment-record.ts";

/** All that an operator's command needs to reach an installation. It holds secrets, so it is never printed. */
export interface Installation {
  kind: "local" | "deployed";
  /** The data folder, or the deployment's record. */
  home: string;
  consoleUrl: string;
  webappsDomain: string;
  databaseUrl: string;
  appsDatabaseUrl?: string | undefined;
  keys: Keys;
}

/** The one that `--server` or VERANDA_URL names, or else the only one that this machine knows. It may not be running. */
export async function findInstallation({ shell: { env }, flags }: Invocation): Promise<Installation> {
  const dataDir = dataFolder(env);
  const local = await readLocalConnection(dataDir);
  const server = originOf(
    flags.server || env.VERANDA_URL || (await onlyServer(env, Boolean(local))),
    "--server",
    local,
  );
  if (local && new URL(local.url).origin === server) return localInstallation(dataDir, server);

  const home = deploymentRecordPath(env, server);
  const record = await readDeploymentRecord(home);
  if (record) return { ...record, kind: "deployed", home };
  throw usageError(`This machine has no record of ${server}. Copy it to ${home}, from the machine that deployed it.`);
}

export async function localInstallation(dataDir: string, consoleUrl: string): Promise<Installation> {
  const databaseUrl = await keptDatabaseUrl(join(dataDir, "postgres"));
  return {
    kind: "local",
    home: dataDir,
    consoleUrl,
    webappsDomain: new URL(consoleUrl).host,
    databaseUrl,
    appsDatabaseUrl: appsDatabaseUrlOf(databaseUrl),
    keys: await localKeys(dataDir),
  };
}

/** These commands can do much harm, so they never pick one of several. */
async function onlyServer(env: NodeJS.ProcessEnv, hasLocal: boolean): Promise<string> {
  const folder = dirname(deploymentRecordPath(env, "https://any"));
  const names = (await readdir(folder).catch(() => [])).filter((name) => name.endsWith(".json"));
  const records = await Promise.all(names.map((name) => readDeploymentRecord(join(folder, name))));
  const servers = [...(hasLocal ? [LOCAL_SERVER] : []), ...records.flatMap((record) => record?.consoleUrl ?? [])];
  if (servers.length > 1) throw usageError(`Say which installation, with --server: ${servers.join(" or ")}.`);
  if (servers[0]) return servers[0];
  throw usageError(`This machine knows no installation. Run "${startCommand()}" or "npm run deploy" first.`);
}
