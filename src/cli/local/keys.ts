import { join } from "node:path";
import { type Keyring, type Keys, splitKeys } from "../../contracts/keyring.ts";
import { writePrivate } from "../data-folder.ts";
import { keptSecret } from "./secrets.ts";

const fileOf = (dataDir: string, use: keyof Keys): string => join(dataDir, `${use}-key`);

/** A data folder's keys, made on first use. Each file has one key a line. */
export async function localKeys(dataDir: string): Promise<Keys> {
  const read = async (use: keyof Keys) => splitKeys(await keptSecret(fileOf(dataDir, use))) as Keyring;
  return { signing: await read("signing"), encryption: await read("encryption") };
}

export async function writeLocalKeys(dataDir: string, keys: Keys): Promise<void> {
  for (const use of ["signing", "encryption"] as const) {
    await writePrivate(fileOf(dataDir, use), `${keys[use].join("\n")}\n`);
  }
}
