import { createHash, X509Certificate } from "node:crypto";
import { existsSync } from "node:fs";
import { appendFile, mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { makeKeyPair } from "./key-pair.ts";
import type { Files } from "./sdk-package.ts";

export const SDK_FOLDER = "vendor/veranda";
export const CERTIFICATE_FILE = "config/cert.pem";
export const KEY_FILE = "config/key.pem";

export async function writeNewFiles(folder: string, files: Files): Promise<void> {
  for (const [path, text] of Object.entries(files)) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), text, { flag: "wx" });
  }
}

/** The new copy is whole before the old one goes. */
export async function replaceSdk(home: string, files: Files): Promise<void> {
  const target = join(home, SDK_FOLDER);
  await mkdir(dirname(target), { recursive: true });
  const scratch = await mkdtemp(`${target}-`);
  try {
    await writeNewFiles(join(scratch, "new"), files);
    if (existsSync(target)) await rename(target, join(scratch, "old"));
    await rename(join(scratch, "new"), target);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Adds the lines that the folder's .gitignore lacks. */
export async function ignoreInGit(home: string, wanted: string[]): Promise<void> {
  const file = join(home, ".gitignore");
  const text = await readFile(file, { encoding: "utf8", flag: "a+" });
  const missing = wanted.filter((line) => !text.split(/\r?\n/).includes(line));
  if (missing.length > 0) await appendFile(file, `${/[^\n]$/.test(text) ? "\n" : ""}${missing.join("\n")}\n`);
}

/** Writes a new key pair, and gives the certificate's fingerprint. */
export async function writeKeyPair(home: string, appName: string): Promise<string> {
  const { certificate, privateKey } = await makeKeyPair(appName);
  await ignoreInGit(home, [KEY_FILE]);
  await writeNewFiles(home, { [CERTIFICATE_FILE]: certificate });
  await writeFile(join(home, KEY_FILE), privateKey, { mode: 0o600, flag: "wx" });
  return createHash("sha256").update(new X509Certificate(certificate).raw).digest("hex");
}

/** What goes before a command that is to run in `home`. */
export function changeTo(cwd: string, home: string): string {
  const way = relative(cwd, home).replace(/^-/, "./-");
  if (!way) return "";
  return `cd ${/^[\w./-]+$/.test(way) ? way : `'${way.replaceAll("'", "'\\''")}'`} && `;
}
