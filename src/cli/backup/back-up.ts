import { randomUUID } from "node:crypto";
import { open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import packageJson from "../../../package.json" with { type: "json" };
import { type KeyStatus, keyId } from "../../contracts/keyring.ts";
import { writePrivate } from "../data-folder.ts";
import { CliError } from "../errors.ts";
import type { Installation } from "../installation/installation.ts";
import { operatorCall } from "../installation/operator.ts";
import { FORMAT, MANIFEST, type Manifest, SUMMARY, type Summary } from "./archive/format.ts";
import { writeArchive } from "./archive/writer.ts";
import { keyFileOf, keyFileText } from "./key-file.ts";
import { takeLease } from "./lease.ts";
import { Calls } from "./objects/calls.ts";
import { downloadObjects } from "./objects/download.ts";
import { listObjects } from "./objects/listing.ts";
import { dumpSchemas } from "./schemas/dump.ts";
import { during } from "./schemas/session.ts";
import { type SnapshotOptions, takeSnapshot } from "./snapshot.ts";

export interface BackupOptions extends SnapshotOptions {
  progress(label: string, fraction: number): void;
}

export interface BackupResult extends Summary {
  checksum: string;
  bytes: number;
  apps: string[];
}

const FIX = "Mend that and try again. If it is an app's table, --skip-app leaves that app's schema out.";

/** Writes the archive and its key file. Until both are whole, neither is there. */
export async function backUp(installation: Installation, path: string, options: BackupOptions): Promise<BackupResult> {
  const draft = `${path}.${randomUUID().slice(0, 8)}.partial`;
  const scratch = `${draft}-list`;
  try {
    const result = await during("The backup", FIX, () => writeDraft(installation, draft, scratch, options));
    await writePrivate(keyFileOf(path), keyFileText(installation.keys.encryption));
    await rename(draft, path);
    await using folder = await open(dirname(path));
    // Not every file system can, and the files themselves are on the disk already.
    await folder.sync().catch(() => {});
    return result;
  } finally {
    await Promise.all([draft, scratch].map((file) => rm(file, { force: true })));
  }
}

async function writeDraft(
  installation: Installation,
  draft: string,
  scratch: string,
  options: BackupOptions,
): Promise<BackupResult> {
  const calls = new Calls(installation, options.signal);
  const keysBefore = await operatorCall<KeyStatus>(installation, "/keys");
  await using lease = await takeLease(installation.databaseUrl);
  const createdAt = new Date().toISOString();
  await using snapshot = await takeSnapshot(installation, options);
  const listing = await listObjects(calls, snapshot.platform, scratch);
  // Asked on both sides of the snapshot, in case the keys are rolling over.
  const keyIds = neededKeys(installation, [keysBefore, await operatorCall<KeyStatus>(installation, "/keys")], options);

  const { migrations, apps, parts } = snapshot;
  const source = installation.consoleUrl;
  const manifest: Manifest = {
    format: FORMAT,
    release: packageJson.version,
    createdAt,
    source,
    migrations,
    keyIds,
    apps,
  };
  const summary: Summary = { rows: 0, objects: 0, objectBytes: 0 };
  const written = await writeArchive(draft, async (writer) => {
    await writer.addJson(MANIFEST, manifest);
    for (const [done, { client, definitions, folder }] of parts.entries()) {
      options.progress("Saving the databases", done / parts.length);
      summary.rows += await dumpSchemas(client, definitions, writer, folder);
    }
    // The objects may take hours, for which no migration or vacuum should wait.
    await snapshot[Symbol.asyncDispose]();
    const onProgress = (fraction: number) => options.progress("Saving the objects", fraction);
    Object.assign(summary, await downloadObjects(calls, listing, writer, onProgress));
    await lease.confirm();
    await writer.addJson(SUMMARY, summary);
  });
  return { ...written, ...summary, apps: apps.map(({ name }) => name) };
}

function neededKeys({ keys, home }: Installation, answers: KeyStatus[], { warn }: BackupOptions): string[] {
  const held = keys.encryption.map(keyId);
  const used = [...new Set(answers.flatMap(({ secrets }) => Object.keys(secrets)))];
  for (const id of used.filter((each) => !held.includes(each))) {
    if (answers.some(({ encryption }) => encryption.includes(id))) {
      throw new CliError(
        `The Worker has the key ${id}, which ${home} lacks. Copy that anew from where the keys were last changed.`,
      );
    }
    warn(`Some secrets are under the key ${id}, which the installation has lost. They stay unreadable.`);
  }
  return used.filter((id) => held.includes(id));
}
