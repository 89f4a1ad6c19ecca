import type { SpawnOptions } from "node:child_process";
import { chown, mkdir, open, readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { CliError } from "../errors.ts";
import { findPrograms, type Owner } from "./postgres-programs.ts";

const NOBODY = { uid: 65534, gid: 65534 };

/** How to run PostgreSQL's programs on one folder. */
export interface PostgresAccount extends AsyncDisposable {
  bin: string;
  /** The folder, as those programs must spell it. */
  folder: string;
  owner?: Owner;
  spawnOptions: SpawnOptions;
}

/**
 * PostgreSQL refuses to run as root, so root runs it as `nobody`, who cannot pass through a private parent such
 * as /root. Rather than loosen that parent or add a system user, we hand over the folder as an open descriptor.
 */
export async function postgresAccount(folder: string): Promise<PostgresAccount> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const env = { PATH: process.env.PATH, LC_ALL: "C", TZ: "UTC" };
  if (process.getuid?.() !== 0) {
    const spawnOptions: SpawnOptions = { cwd: "/", env, stdio: ["ignore", "ignore", "pipe"] };
    return { bin: await findPrograms(env.PATH), folder, spawnOptions, async [Symbol.asyncDispose]() {} };
  }
  if (process.platform !== "linux") throw new CliError("PostgreSQL does not run as root. Start Veranda without sudo.");

  const { uid, gid } = await stat(folder);
  const owner = uid === 0 ? NOBODY : { uid, gid };
  if (uid === 0) await giveAway(folder, owner);
  const bin = await findPrograms(env.PATH, owner);
  const handle = await open(folder, "r");
  return {
    bin,
    folder: "/proc/self/fd/3",
    owner,
    spawnOptions: { cwd: "/", env, stdio: ["ignore", "ignore", "pipe", handle.fd], ...owner },
    [Symbol.asyncDispose]: () => handle.close(),
  };
}

/** The contents too, since root owns all of a folder that it has copied or restored. */
async function giveAway(folder: string, { uid, gid }: Owner): Promise<void> {
  try {
    for (const name of [...(await readdir(folder, { recursive: true })), "."])
      await chown(join(folder, name), uid, gid);
  } catch {
    throw new CliError(`PostgreSQL does not run as root, and ${folder} cannot be given away. Start as another user.`);
  }
}
