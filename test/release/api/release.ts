import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type pg from "pg";
import { createProgram } from "../../../src/cli/program.ts";
import { processShell } from "../../../src/cli/shell.ts";
import { catalogBreaks } from "./catalog-breaks.ts";
import { type Catalog, readCatalog } from "./database.ts";
import { schemaBreaks, schemaText } from "./graphql.ts";
import { type Migration, migrationBreaks, readMigrations } from "./migrations.ts";
import { commandNames, nameBreaks, sdkNames, settingNames } from "./names.ts";
import { PROTO_FOLDER, protoBreaks } from "./proto.ts";

export const BASELINE = join(import.meta.dirname, "baseline");

/** All that a release promises to keep. */
export interface Release {
  schema: string;
  protoFolder: string;
  migrations: Migration[];
  catalog: Catalog;
  names: string[];
}

export async function currentRelease(database: pg.Client): Promise<Release> {
  const kinds = { command: commandNames(createProgram(processShell())), setting: settingNames(), export: sdkNames() };
  return {
    schema: schemaText(),
    protoFolder: PROTO_FOLDER,
    migrations: readMigrations(),
    catalog: await readCatalog(database),
    names: Object.entries(kinds).flatMap(([kind, names]) => names.map((name) => `${kind} ${name}`).sort()),
  };
}

export function recordedRelease(folder: string): Release {
  const read = (name: string) => readFileSync(join(folder, name), "utf8");
  return { ...JSON.parse(read("release.json")), schema: read("schema.graphql"), protoFolder: join(folder, "proto") };
}

export function breaksSince(released: Release, current: Release): string[] {
  return [
    ...schemaBreaks(released.schema, current.schema),
    ...protoBreaks(released.protoFolder, current.protoFolder),
    ...migrationBreaks(released.migrations, current.migrations),
    ...catalogBreaks(released.catalog, current.catalog),
    ...nameBreaks(released.names, current.names),
  ];
}

/** Replaces the record in `folder`, unless `release` breaks it. Gives the breaks. */
export function record(folder: string, release: Release): string[] {
  const breaks = breaksSince(recordedRelease(folder), release);
  if (breaks.length === 0) writeRelease(folder, release);
  return breaks;
}

export function writeRelease(folder: string, { schema, protoFolder, ...rest }: Release): void {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  cpSync(protoFolder, join(folder, "proto"), { recursive: true, filter: (path) => !path.endsWith(".yaml") });
  writeFileSync(join(folder, "schema.graphql"), schema);
  writeFileSync(join(folder, "release.json"), `${JSON.stringify(rest, null, 2)}\n`);
}
