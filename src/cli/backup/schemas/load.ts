import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type pg from "pg";
import { from as copyFrom } from "pg-copy-streams";
import { type Definitions, rowsPath, type Step } from "../archive/format.ts";
import type { ArchiveReader } from "../archive/reader.ts";
import { copyTarget } from "./dump.ts";
import { during } from "./session.ts";

/** Makes things in the caller's transaction, with the rights of its connection. */
export class Loader {
  readonly #client: pg.Client;
  readonly #fix: string;

  /** @param fix What to do about a statement that fails. */
  constructor(client: pg.Client, fix: string) {
    this.#client = client;
    this.#fix = fix;
  }

  async run(steps: Step[]): Promise<void> {
    for (const { object, sql } of steps) {
      await during(`Restoring ${object}`, this.#fix, () => this.#client.query(sql.join(";\n")));
    }
  }

  async fill({ tables, sequences }: Definitions, reader: ArchiveReader, folder: string): Promise<void> {
    for (const table of tables) {
      if ((await reader.nextName()) !== rowsPath(folder, table.name, 0)) continue;
      await during(`Restoring the rows of ${table.name}`, this.#fix, () =>
        pipeline(
          Readable.from(reader.rows(folder, table.name), { objectMode: false }),
          this.#client.query(copyFrom(`copy ${copyTarget(table)} from stdin`)),
        ),
      );
    }
    await during("Restoring the sequences", this.#fix, () =>
      this.#client.query(
        `select setval(name, value, "isCalled") from json_to_recordset($1) as s (name regclass, value bigint, "isCalled" boolean)`,
        [JSON.stringify(sequences)],
      ),
    );
  }
}

export function extensionSteps({ extensions }: Definitions): Step[] {
  return extensions.map(({ name, schema }) => ({
    object: `extension ${name}`,
    sql: [`create schema if not exists ${schema}`, `create extension if not exists ${name} schema ${schema} cascade`],
  }));
}
