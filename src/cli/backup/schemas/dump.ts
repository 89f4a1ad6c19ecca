import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type pg from "pg";
import { to as copyTo } from "pg-copy-streams";
import { CliError, errorCode } from "../../errors.ts";
import { type Definitions, definitionsPath, ROWS_BYTES, rowsPath, type Table } from "../archive/format.ts";
import type { ArchiveWriter } from "../archive/writer.ts";
import { countLines, inPieces } from "../streams.ts";
import { inSchemas } from "./fragments.ts";

const ATTEMPTS = 5;
/** A table or a schema has just gone, or its change has deadlocked with the locking. */
const RACES = ["42P01", "3F000", "40P01"];

/**
 * Begins a transaction that sees one instant, and gives the schemas that there were then. The tables are locked before
 * that instant, since to an older snapshot a table that is truncated or rewritten looks empty.
 */
export async function beginSnapshot(client: pg.Client, findSchemas: () => Promise<string[]>): Promise<string[]> {
  const query = `select oid, oid::regclass::text as name from pg_class where ${inSchemas("relnamespace")} and relkind in ('r', 'p')`;
  const tablesIn = async (schemas: string[]) =>
    (await client.query<{ oid: number; name: string }>(query, [schemas])).rows;
  // Rather an error than some of the rows, or an app's policy run with the owner's rights.
  await client.query("set row_security = off");
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const locked = new Map((await tablesIn(await findSchemas())).map(({ oid, name }) => [oid, name]));
    await client.query("begin isolation level repeatable read");
    try {
      if (locked.size > 0) await client.query(`lock only ${[...locked.values()].join(", only ")} in access share mode`);
      const schemas = await findSchemas();
      if ((await tablesIn(schemas)).every(({ oid, name }) => locked.get(oid) === name)) return schemas;
    } catch (error) {
      if (!RACES.includes(errorCode(error) ?? "")) throw error;
    }
    await client.query("rollback");
  }
  throw new CliError("Tables keep being made or dropped. Try again when that has ended.", { kind: "conflict" });
}

export const copyTarget = ({ name, columns }: Table): string =>
  columns.length > 0 ? `${name} (${columns.map((column) => column.name).join(", ")})` : name;

/** Writes the definitions and each table's rows, and gives how many rows there were. */
export async function dumpSchemas(
  client: pg.Client,
  definitions: Definitions,
  writer: ArchiveWriter,
  folder: string,
): Promise<number> {
  await writer.addJson(definitionsPath(folder), definitions);
  const { rows: guarded } = await client.query<{ name: string }>(
    "select name from unnest($1::text[]) as name where row_security_active(name)",
    [definitions.tables.map(({ name }) => name)],
  );
  let rows = 0;
  for (const table of definitions.tables) {
    // Policies that bind even the owner are lifted, in a change that nobody else ever sees.
    const isGuarded = guarded.some(({ name }) => name === table.name);
    if (isGuarded) await client.query(`savepoint guarded; alter table only ${table.name} no force row level security`);
    let number = 0;
    for await (const piece of inPieces(client.query(copyTo(`copy ${copyTarget(table)} to stdout`)), ROWS_BYTES)) {
      rows += countLines(piece);
      const packed = await promisify(gzip)(piece, { level: 3 });
      await writer.add(rowsPath(folder, table.name, number++), packed.length, [packed]);
    }
    if (isGuarded) await client.query("rollback to savepoint guarded; release savepoint guarded");
  }
  return rows;
}
