import { join } from "node:path";
import * as v from "valibot";
import { readIfPresent, writePrivate } from "./data-folder.ts";

const FILE = "cli.json";
const LocalConnectionSchema = v.object({ url: v.pipe(v.string(), v.url()), token: v.optional(v.string()) });

/** What the local stack leaves for the CLI: its address, and an ordinary token of the demo workspace. */
export type LocalConnection = v.InferOutput<typeof LocalConnectionSchema>;

export async function readLocalConnection(dataDir: string): Promise<LocalConnection | undefined> {
  const text = await readIfPresent(join(dataDir, FILE));
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), LocalConnectionSchema), text);
  return parsed.success ? parsed.output : undefined;
}

export function writeLocalConnection(dataDir: string, connection: LocalConnection): Promise<void> {
  return writePrivate(join(dataDir, FILE), `${JSON.stringify(connection, null, 2)}\n`);
}
