import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import packageJson from "../../../package.json" with { type: "json" };
import { errorMessage, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { CERTIFICATE_FILE, changeTo, KEY_FILE, replaceSdk, SDK_FOLDER, writeKeyPair } from "./app-folder.ts";
import { readSdkPackage } from "./sdk-package.ts";

async function readPackage(home: string): Promise<{ name?: string; dependencies?: Record<string, string> }> {
  const file = join(home, "package.json");
  if (!existsSync(file)) throw usageError(`${home} has no package.json. Start an app with "veranda app init".`);
  try {
    return { ...JSON.parse(new TextDecoder().decode(await readFile(file))) };
  } catch (error) {
    throw usageError(`${file} cannot be read: ${errorMessage(error)}`);
  }
}

export async function prepare({ shell, out }: Invocation, folder = ".") {
  const home = resolve(shell.cwd, folder);
  const { name = basename(home), dependencies } = await readPackage(home);
  if (name === packageJson.name) throw usageError(`${home} is Veranda's own folder. Give an app's.`);
  await replaceSdk(home, await readSdkPackage());
  out.say(`Wrote the SDK ${packageJson.version} to ${join(home, SDK_FOLDER)}.`);

  // Half a pair may be a clone of an app whose certificate is approved, and is never replaced.
  const [lacking, other] = [KEY_FILE, CERTIFICATE_FILE].filter((path) => !existsSync(join(home, path)));
  const fingerprint = other ? await writeKeyPair(home, name) : null;
  if (fingerprint)
    out.say(`Made a key pair in config/. An admin approves it with: veranda apps trust ${name} ${fingerprint}`);
  else if (lacking)
    out.warn(`${lacking} is missing. Restore it, or delete the other file and run this again for a new pair.`);

  const install = dependencies?.[packageJson.name] ? "npm install" : `npm install ./${SDK_FOLDER}`;
  out.say(`Next: ${changeTo(shell.cwd, home)}${install}`);
  return { folder: home, name, sdk: packageJson.version, fingerprint };
}
