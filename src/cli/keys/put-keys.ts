import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { type KeyStatus, type Keys, keyId, keySecrets } from "../../contracts/keyring.ts";
import { CliError, errorMessage } from "../errors.ts";
import { readDeploymentRecord, writeDeploymentRecord } from "../installation/deployment-record.ts";
import type { Installation } from "../installation/installation.ts";
import { operatorCall } from "../installation/operator.ts";
import { writeLocalKeys } from "../local/keys.ts";
import { isLoopback } from "../loopback.ts";

const WAIT_MS = 60_000;
const PAUSE_MS = 200;
/** After one data centre answers with new secrets, others and the Durable Objects may run the old for a moment. */
const SETTLE_MS = 15_000;

export const readKeyStatus = (installation: Installation) => operatorCall<KeyStatus>(installation, "/keys");

async function keepInRecord({ home }: Installation, keys: Keys): Promise<void> {
  const record = await readDeploymentRecord(home);
  if (!record) throw new CliError(`${home} is gone. Put your copy of it back.`);
  await writeDeploymentRecord(home, { ...record, keys });
}

async function untilInUse(installation: Installation): Promise<void> {
  const wanted = [installation.keys.signing.map(keyId), installation.keys.encryption.map(keyId)];
  let problem = "it still has the keys from before";
  for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await sleep(PAUSE_MS)) {
    try {
      const { signing, encryption } = await readKeyStatus(installation);
      if (isDeepStrictEqual([signing, encryption], wanted)) return;
    } catch (error) {
      problem = errorMessage(error);
    }
  }
  throw new CliError(`The Worker has not taken the keys after a minute: ${problem}. Nothing is lost: run this again.`);
}

/** Gives the Worker these keys, and waits until it uses them. They are on disk first, so none is ever only in Cloudflare. */
export async function putKeys(before: Installation, keys: Keys, env: NodeJS.ProcessEnv): Promise<Installation> {
  const after = { ...before, keys };
  if (before.kind === "local") await writeLocalKeys(before.home, keys);
  else {
    await keepInRecord(before, keys);
    await (await import("../cloudflare/secrets.ts")).putSecrets(after, keySecrets(keys), env);
  }
  await untilInUse(after);
  await operatorCall(after, "/keys/announce", {});
  if (!isLoopback(new URL(before.consoleUrl))) await sleep(SETTLE_MS);
  return after;
}
