import { randomBytes } from "node:crypto";
import { readIfPresent, writePrivate } from "../data-folder.ts";

/** The random secret in `file`, made on first use. */
export async function keptSecret(file: string): Promise<string> {
  const kept = (await readIfPresent(file))?.trim();
  if (kept) return kept;
  const secret = randomBytes(32).toString("base64url");
  await writePrivate(file, `${secret}\n`);
  return secret;
}
