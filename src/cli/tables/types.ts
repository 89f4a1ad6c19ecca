import { mkdir, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { isBuiltIn } from "../../contracts/tables/built-ins.ts";
import type { Declaration } from "../../contracts/tables/declaration.ts";
import { checkTables, modelsOf } from "../../contracts/tables/reading.ts";
import { connectToWorkspace } from "../account/connect.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { findPlace } from "../project/place.ts";
import type { Settings } from "../project/settings.ts";
import { plural } from "../terminal.ts";
import { checking, type Declared, declaredIn, invalidDeclaration } from "./declared.ts";
import { grantable } from "./grants.ts";
import { tablesOf } from "./tables.ts";
import { typeScriptFor } from "./typescript.ts";

/** Then a build needs no server and no login. */
function isSelfContained({ tables, names }: Declared): boolean {
  const fields = [...tables.values()].flatMap((table) => Object.values(table.fields));
  const referred = fields.flatMap((field) => (field.type === "reference" ? [field.table] : []));
  return [...names, ...referred].every((name) => tables.has(name) || isBuiltIn(name));
}

async function storedTables(run: Invocation, settings: Settings): Promise<[string, Declaration][]> {
  const tables = await tablesOf(await connectToWorkspace(run, settings));
  return tables.map(({ name, declaration }) => [name, declaration]);
}

async function modelsFor(run: Invocation, folder?: string) {
  const place = await findPlace(run.shell.cwd, folder);
  if (folder !== undefined && !place.hasFile) throw usageError(`${place.source} has no veranda.json. Check the path.`);
  const declared = declaredIn(place);
  const stored = declared && isSelfContained(declared) ? [] : await storedTables(run, place.settings);
  const all = new Map([...stored, ...(declared?.tables ?? [])]);
  const models = modelsOf(all);
  if (!declared) return [...models.values()];
  checking(declared.file, () => checkTables(all));
  return grantable(declared).map((name) => {
    const model = models.get(name);
    if (model) return model;
    const message = `names ${name}, which the workspace lacks. Deploy its declaration first`;
    throw invalidDeclaration(declared.file, [{ field: "usesTables", message }]);
  });
}

export async function types(run: Invocation<{ output?: string }>, folder?: string) {
  const { shell, out, flags } = run;
  const models = await modelsFor(run, folder);
  if (models.length === 0) throw new CliError("There are no tables to write types for. Declare some in veranda.json.");
  const text = typeScriptFor(models);
  const file = flags.output === undefined ? undefined : resolve(shell.cwd, flags.output);
  if (file) {
    if (!/\.[cm]?ts$/.test(file)) throw usageError("--output takes a TypeScript file, such as src/tables.ts");
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, text);
    out.say(`Wrote the types of ${plural(models.length, "table")} to ${flags.output}.`);
  } else if (!out.isJson) out.log(text);
  return { tables: models.map(({ name }) => name), file, types: text };
}
