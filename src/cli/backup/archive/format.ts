import * as v from "valibot";
import { Count } from "../../../contracts/backup.ts";

// The archive is a tar file, laid out as docs/backup.md says. Every later release must read what this one writes, so
// these shapes may only gain optional properties. Anything else needs a new FORMAT, and a reader for both.

export const FORMAT = 1;
export const MANIFEST = "veranda-backup.json";
export const SUMMARY = "summary.json";
export const CHECKSUM = "SHA256";
export const OBJECTS = "objects/";
/** The PAX record with an object's R2 metadata. Any tar takes it for an extended attribute, without a warning. */
export const METADATA = "SCHILY.xattr.user.veranda.metadata";

/** A table's rows are cut into entries of about this size, since tar needs each entry's size before its bytes. */
export const ROWS_BYTES = 4 * 1024 * 1024;

const Name = v.pipe(v.string(), v.nonEmpty());

const StepSchema = v.object({ object: v.string(), sql: v.array(v.string()) });
/** The statements that make one object, such as "table app_notes.notes". */
export type Step = v.InferOutput<typeof StepSchema>;

/** Names are quoted as SQL needs them. A table's has its schema. */
const TableSchema = v.object({ name: Name, columns: v.array(v.object({ name: Name, type: Name })) });
export type Table = v.InferOutput<typeof TableSchema>;

export const DefinitionsSchema = v.object({
  extensions: v.array(v.object({ name: Name, schema: Name })),
  beforeRows: v.array(StepSchema),
  tables: v.array(TableSchema),
  afterRows: v.array(StepSchema),
  sequences: v.array(v.object({ name: Name, value: Name, isCalled: v.boolean() })),
});
/** All of a set of schemas but the rows. */
export type Definitions = v.InferOutput<typeof DefinitionsSchema>;

export const ManifestSchema = v.object({
  format: v.literal(FORMAT),
  release: v.string(),
  createdAt: v.pipe(v.string(), v.isoTimestamp()),
  source: v.string(),
  migrations: v.array(v.object({ when: Count, hash: v.string() })),
  /** The ids of the keys that encrypt its secrets. */
  keyIds: v.array(v.string()),
  apps: v.array(v.object({ name: Name, schema: Name })),
});
export type Manifest = v.InferOutput<typeof ManifestSchema>;

export const SummarySchema = v.object({ rows: Count, objects: Count, objectBytes: Count });
export type Summary = v.InferOutput<typeof SummarySchema>;

export const PLATFORM = "platform/";
export const appFolder = (name: string): string => `apps/${name}/`;
export const definitionsPath = (folder: string): string => `${folder}definitions.json`;

export function rowsPath(folder: string, table: string, piece: number): string {
  return `${folder}rows/${encodeURIComponent(table)}/${String(piece).padStart(6, "0")}.gz`;
}

/** Escaped, so that no key makes tar write outside the folder, or reads as a folder itself. */
export function objectPath(key: string): string {
  const escaped = key.split("/").map((part) => encodeURIComponent(part).replace(/^\./, "%2E"));
  return OBJECTS + escaped.join("/").replace(/(?<=^|\/)\/|\/$/g, "%2F");
}
