import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { byteOrderMark, isUtf8 } from "../../contracts/routing/encodings.ts";
import { MigrationError } from "./errors.ts";

export interface Migration {
  version: number;
  name: string;
  /** The files' common start, such as `001_create_notes`. */
  stem: string;
  up: string;
  down: string;
  checksum: string;
}

const FILE_NAME = /^((\d{3,15})_([a-z\d_]{1,255}))\.(up|down)\.sql$/;

/** The migrations that these files make, by version. A stray `.sql` file is refused, since passing over it loses a step. */
export function pairFiles(fileNames: string[]): Pick<Migration, "version" | "name" | "stem">[] {
  const refuse = (message: string): MigrationError => new MigrationError("MIGRATION_MISNAMED", message);
  const found = new Map<number, Pick<Migration, "version" | "name" | "stem">>();
  for (const file of fileNames.filter((each) => /^[^.].*\.sql(\.txt)?$/i.test(each)).sort()) {
    const [, stem, digits, name, direction] = FILE_NAME.exec(file) ?? [];
    if (!stem || !name) {
      throw refuse(
        `"${file}" is not named like 001_create_notes.up.sql: 3 to 15 digits, a name of lower-case letters, digits and "_", then .up.sql or .down.sql.`,
      );
    }
    const version = Number(digits);
    const twin = found.get(version);
    if (twin && twin.stem !== stem)
      throw refuse(`${twin.stem} and ${stem} have the same version. Renumber the newer one.`);
    const other = `${stem}.${direction === "up" ? "down" : "up"}.sql`;
    if (!fileNames.includes(other)) throw refuse(`${file} has no ${other}. Add it, empty if need be.`);
    found.set(version, { version, name, stem });
  }
  return [...found.values()].sort((a, b) => a.version - b.version);
}

/** The text as an editor shows it. Git changes line ends on checkout, which must not count as an edit. */
async function readSql(folder: string, file: string): Promise<string> {
  const bytes = await readFile(join(folder, file));
  const encoding = byteOrderMark(bytes) ?? (isUtf8(bytes, true) && !bytes.includes(0) ? "utf-8" : undefined);
  if (encoding) return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
  throw new MigrationError(
    "MIGRATION_UNREADABLE",
    `${file} is not in UTF-8, and does not say which encoding it has. Save it as UTF-8.`,
  );
}

export async function readMigrations(folder: string): Promise<Migration[]> {
  const fileNames = await readdir(folder).catch((cause: unknown) => {
    throw new MigrationError(
      "MIGRATION_UNREADABLE",
      `The folder of migrations, ${folder}, cannot be read. Check its path.`,
      { cause },
    );
  });
  const migrations: Migration[] = [];
  for (const named of pairFiles(fileNames)) {
    const up = await readSql(folder, `${named.stem}.up.sql`);
    const down = await readSql(folder, `${named.stem}.down.sql`);
    migrations.push({
      ...named,
      up,
      down,
      checksum: createHash("sha256")
        .update(up + down)
        .digest("hex"),
    });
  }
  return migrations;
}
