import { watch } from "node:fs";
import { join } from "node:path";
import { type Keyring, type Keys, splitKeys } from "../../contracts/keyring.ts";
import { writePrivate } from "../data-folder.ts";
import { errorMessage } from "../errors.ts";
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

/** Calls `apply` with the keys whenever their files have changed, as by `veranda keys`. Calls never overlap. */
export function watchLocalKeys(
  dataDir: string,
  apply: (keys: Keys) => Promise<void>,
  warn: (message: string) => void,
): AsyncDisposable {
  let timer: NodeJS.Timeout | undefined;
  let applying = Promise.resolve();
  function reread(): void {
    applying = applying
      .then(async () => apply(await localKeys(dataDir)))
      .catch((error) => warn(`The new keys are not in use: ${errorMessage(error)}`));
  }
  const watcher = watch(dataDir, (_, name) => {
    if (!name?.endsWith("-key")) return;
    // The two files change one just after the other.
    clearTimeout(timer);
    timer = setTimeout(reread, 100);
  });
  watcher.on("error", () => {});
  return {
    [Symbol.asyncDispose]() {
      watcher.close();
      clearTimeout(timer);
      return applying;
    },
  };
}
