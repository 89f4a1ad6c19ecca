import { readFile } from "node:fs/promises";
import { keyId } from "../../contracts/keyring.ts";
import { CliError, errorCode, usageError } from "../errors.ts";

export const keyFileOf = (archive: string): string => `${archive}.keys`;

export function keyFileText(keys: readonly string[]): string {
  return `# The encryption keys of a Veranda backup. Keep them apart from it.\n${keys.join("\n")}\n`;
}

/**
 * Keys are told by their ids, so any text that holds them will do: a data folder's `encryption-key`, a deployment's
 * record, or a note from a password manager. Without its zero bytes, UTF-16 reads as the ASCII that a key is.
 */
export function keysIn(bytes: Buffer, ids: readonly string[]): string[] {
  const text = bytes.toString().replaceAll("\0", "");
  const words = [/\S+/g, /[!-~]+/g, /[\w+/-]+=*/g, /[\w-]+/g].flatMap((pattern) => text.match(pattern) ?? []);
  return [...new Set(words)].filter((word) => word.length >= 16 && ids.includes(keyId(word)));
}

export interface FoundKeys {
  keys: string[];
  /** Set if some are missing. */
  lack?: CliError | undefined;
}

/** @param own The target's keys, which may be the archive's too. */
export async function findKeys(
  archive: string,
  ids: string[],
  given: string | undefined,
  own: string[],
): Promise<FoundKeys> {
  const path = given ?? keyFileOf(archive);
  const bytes = await readFile(path).catch((error) => {
    if (given) throw usageError(`${path} cannot be read (${errorCode(error)}). Check --keys.`);
    if (errorCode(error) !== "ENOENT") throw error;
  });
  const keys = bytes ? keysIn(bytes, ids) : [];
  const missing = ids.filter((id) => ![...keys, ...own].some((key) => keyId(key) === id));
  if (missing.length === 0) return { keys };
  const problem = `The archive's secrets need the key ${missing.join(" and ")}, and ${bytes ? `it is not in ${path}` : `there is no ${path}`}.`;
  const fix = "Name the backup's key file with --keys, or give up those secrets with --without-secrets.";
  return { keys, lack: new CliError(`${problem} ${fix}`, { code: "KEYS_MISSING" }) };
}
