import { randomBytes } from "node:crypto";
import { type Keyring, type KeyStatus, type Keys, keyId, type Resealed } from "../../contracts/keyring.ts";
import { CliError } from "../errors.ts";
import { findInstallation, type Installation } from "../installation/installation.ts";
import { operatorCall } from "../installation/operator.ts";
import type { Invocation } from "../invocation.ts";
import { putKeys, readKeyStatus } from "./put-keys.ts";

const USES = ["signing", "encryption"] as const;

function mapRings(keys: Keys, change: (ring: Keyring) => Keyring): Keys {
  return { signing: change(keys.signing), encryption: change(keys.encryption) };
}

/**
 * A stale record must neither replace keys that only the Worker has, nor give it back one that was retired, perhaps
 * after a leak. So a key that the Worker lacks is dropped, unless a stored secret needs it.
 */
async function findWithLiveKeys(run: Invocation): Promise<Installation> {
  const installation = await findInstallation(run);
  const status = await readKeyStatus(installation);
  if (USES.every((use) => installation.keys[use].map(keyId).includes(status[use][0] ?? ""))) {
    const live = [...status.signing, ...status.encryption, ...Object.keys(status.secrets)];
    // Neither ring ends up empty: each has the Worker's current key.
    const keys = mapRings(installation.keys, (ring) => ring.filter((key) => live.includes(keyId(key))) as Keyring);
    return { ...installation, keys };
  }
  const fix = "Copy it from the machine that last changed the keys.";
  throw new CliError(`The Worker uses a key that ${installation.home} lacks. ${fix}`, { kind: "conflict" });
}

async function reseal({ out }: Invocation, installation: Installation): Promise<Resealed> {
  const result = await operatorCall<Resealed>(installation, "/keys/reseal", {});
  if (result.resealed > 0) out.say(`Stored secrets encrypted anew: ${result.resealed}.`);
  if (result.unreadable > 0) out.warn(`Stored secrets that no key opens: ${result.unreadable}. Enter them again.`);
  return result;
}

export async function list(run: Invocation): Promise<KeyStatus> {
  const status = await readKeyStatus(await findInstallation(run));
  const { encryption, secrets } = status;
  const rows = USES.flatMap((use) =>
    status[use].map((id, place) => [
      use,
      id,
      place ? "accepted" : "current",
      use === "signing" ? "" : (secrets[id] ?? 0),
    ]),
  );
  const lost = Object.keys(secrets).filter((id) => !encryption.includes(id));
  rows.push(...lost.map((id) => ["encryption", id, "missing", secrets[id] ?? 0]));
  run.out.table(["Use", "Id", "State", "Stored secrets"], rows, "");
  return status;
}

/** In two steps, since old and new Workers briefly run side by side: all must accept a key before any uses it. */
export async function rotate(run: Invocation): Promise<Resealed> {
  let installation = await findWithLiveKeys(run);
  run.out.note("Adding new keys…");
  const added = mapRings(installation.keys, (ring) => [...ring, randomBytes(32).toString("base64url")]);
  installation = await putKeys(installation, added, run.shell.env);
  run.out.note("Switching to them…");
  const switched = mapRings(added, (ring) => [ring.at(-1) ?? ring[0], ...ring.slice(0, -1)]);
  installation = await putKeys(installation, switched, run.shell.env);
  const result = await reseal(run, installation);
  run.out.say(`The new keys are in use, and kept in ${installation.home}. Replace your copy of it.`);
  run.out.say('Run "veranda keys retire" in an hour, when the last URL that an old key signed has expired.');
  return result;
}

export async function retire(run: Invocation): Promise<Resealed> {
  let installation = await findWithLiveKeys(run);
  // A rotation that was cut short may have left the Worker a step behind.
  const status = await readKeyStatus(installation);
  if (USES.some((use) => status[use][0] !== keyId(installation.keys[use][0]))) {
    installation = await putKeys(installation, installation.keys, run.shell.env);
  }
  const result = await reseal(run, installation);
  const { encryption, secrets } = await readKeyStatus(installation);
  if (encryption.slice(1).some((id) => secrets[id])) {
    throw new CliError(
      "A stored secret still needs an old key, so none was retired. Run this again, or enter it anew.",
    );
  }
  const kept = mapRings(installation.keys, ([current]) => [current]);
  await putKeys(installation, kept, run.shell.env);
  run.out.say("Only the current keys are accepted now.");
  return result;
}
