import { hash, randomBytes, randomUUID } from "node:crypto";
import { realpath } from "node:fs/promises";
import { join } from "node:path";
import * as v from "valibot";
import { readIfPresent, writePrivate } from "../data-folder.ts";
import { withDatabase } from "./database.ts";

const FILE = "node.json";
const Kept = v.pipe(v.string(), v.parseJson(), v.object({ token: v.string(), folder: v.string() }));

async function readKept(folder: string) {
  const { success, output } = v.safeParse(Kept, await readIfPresent(join(folder, FILE)).catch(() => undefined));
  return success ? output : undefined;
}

/**
 * The token of the stack's own node, which is made if it is missing or revoked. The API cannot make a node that may
 * run processes, so this writes to the database.
 */
export async function localNodeToken(databaseUrl: string, dataDir: string): Promise<string> {
  const folder = await realpath(dataDir);
  const kept = await readKept(folder);
  // Containers are labelled with their node's id, so a copy of a folder would otherwise take the original's.
  const isCopy = kept && kept.folder !== folder && (await readKept(kept.folder))?.token === kept.token;

  const token = await withDatabase(databaseUrl, async (client) => {
    if (kept && !isCopy) {
      const usable = "select from nodes where token_hash = $1 and is_local and status <> 'REVOKED'";
      if ((await client.query(usable, [hash("sha256", kept.token)])).rowCount) return kept.token;
    }
    const id = randomUUID();
    const token = `vrn_${id}_${randomBytes(32).toString("base64url")}`;
    const insert =
      "insert into nodes (id, name, token_hash, is_local) values ($1, $2, $3, true) on conflict do nothing";
    for (const name of ["local", `local-${id.slice(0, 8)}`]) {
      if ((await client.query(insert, [id, name, hash("sha256", token)])).rowCount) break;
    }
    return token;
  });
  await writePrivate(join(folder, FILE), `${JSON.stringify({ token, folder })}\n`);
  return token;
}

export async function setLocalIngress(databaseUrl: string, token: string, url: string): Promise<void> {
  const update = "update nodes set ingress_url = $1 where token_hash = $2";
  await withDatabase(databaseUrl, (client) => client.query(update, [url, hash("sha256", token)]));
}
