import { join } from "node:path";
import type { FieldProblem } from "../../contracts/forgiving.ts";
import { SITE_SETTINGS_FILE } from "../../contracts/site-files.ts";
import type { Declaration } from "../../contracts/tables/declaration.ts";
import { Problems } from "../../contracts/tables/problems.ts";
import { readDeclarations } from "../../contracts/tables/reading.ts";
import { CliError } from "../errors.ts";
import type { Project } from "../project/project.ts";

/** What a veranda.json says of tables. */
export interface Declared {
  file: string;
  tables: Map<string, Declaration>;
  /** Those that it declares or uses, which are all that its webapp is to reach. */
  names: string[];
}

export function invalidDeclaration(file: string, fieldErrors: FieldProblem[]): CliError {
  const message = `In ${file}, ${new Problems(fieldErrors).message}`;
  return new CliError(message, { kind: "usage", code: "INVALID_INPUT", facts: { fieldErrors } });
}

export function checking<Result>(file: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw error instanceof Problems ? invalidDeclaration(file, error.problems) : error;
  }
}

/** Undefined if the file does not speak of tables, which leaves the webapp's grants to the console. */
export function declaredIn({ home, settings }: Project): Declared | undefined {
  if (settings.tables === undefined && !settings.usesTables) return undefined;
  const file = join(home, SITE_SETTINGS_FILE);
  const tables = checking(file, () => readDeclarations(settings.tables ?? {}));
  return { file, tables, names: [...new Set([...tables.keys(), ...(settings.usesTables ?? [])])] };
}
