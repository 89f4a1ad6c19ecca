import { hash } from "node:crypto";
import { mkdir, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import * as v from "valibot";
import { readIfPresent, writePrivate } from "./data-folder.ts";

export function userFolder(env: NodeJS.ProcessEnv): string {
  if (env.VERANDA_CONFIG_DIR) return resolve(env.VERANDA_CONFIG_DIR);
  return join(env.XDG_CONFIG_HOME || env.APPDATA || join(env.HOME || homedir(), ".config"), "veranda");
}

/** One small file of the user's own. Each key has its own file, so commands that run at once lose nothing. */
export class UserFile<Schema extends v.GenericSchema> {
  readonly path: string;
  readonly #schema: Schema;

  constructor(env: NodeJS.ProcessEnv, kind: string, key: string, schema: Schema) {
    this.path = join(userFolder(env), kind, `${hash("sha256", key).slice(0, 32)}.json`);
    this.#schema = schema;
  }

  /** A damaged file counts as none. */
  async read(): Promise<v.InferOutput<Schema> | undefined> {
    const parsed = v.safeParse(v.pipe(v.string(), v.parseJson()), await readIfPresent(this.path));
    return parsed.success && v.is(this.#schema, parsed.output) ? parsed.output : undefined;
  }

  async write(value: v.InferOutput<Schema>): Promise<void> {
    await mkdir(dirname(this.path), { recursive: true, mode: 0o700 });
    await writePrivate(this.path, `${JSON.stringify(value)}\n`);
  }

  remove(): Promise<void> {
    return rm(this.path, { force: true });
  }
}
