import { resolve } from "node:path";
import { isRecord } from "../../contracts/forgiving.ts";
import { connectAsPerson } from "../account/connect.ts";
import { parseAssignments } from "../assignments.ts";
import { usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { readJson } from "../json-file.ts";
import { given } from "../outcome.ts";
import { accepted } from "./outcome.ts";

const SETTINGS = /* GraphQL */ `query AppSettings($name: String!) {
  app(name: $name) { id settings { values missing definitions { key type label required sensitive } } }
}`;
const UPDATE = /* GraphQL */ `mutation UpdateSettings($id: ID!, $settings: JSON!) {
  updateSettings(appID: $id, settings: $settings) { success error { code message fields { field message } } }
}`;

/** Text stays text, and every other type is written as JSON. The value may be a secret, so no message repeats it. */
function typedValue(key: string, type: string | undefined, text: string): unknown {
  if (type === undefined || /^string!?$/.test(type)) return text;
  try {
    return JSON.parse(text);
  } catch {
    throw usageError(`The setting ${key} has the type ${type}. Write its value as JSON, such as 3, true or ["a"].`);
  }
}

export async function settings(run: Invocation<{ file?: string; unset?: string[] }>, name: string, words: string[]) {
  const { shell, out, flags } = run;
  const assignments = parseAssignments(words);
  const fromFile = flags.file ? await readJson(resolve(shell.cwd, flags.file)) : {};
  const api = await connectAsPerson(run);
  const read = async () => given((await api.request(SETTINGS, { name })).app);
  let app = await read();

  const typeOf = (key: string) => app.settings.definitions.find((definition) => definition.key === key)?.type;
  const changes = [
    ...Object.entries(fromFile),
    ...[...assignments].map(([key, values]) => [key, typedValue(key, typeOf(key), values.at(-1) ?? "")]),
    ...(flags.unset ?? []).map((key) => [key, null]),
  ];
  if (changes.length > 0) {
    accepted((await api.request(UPDATE, { id: app.id, settings: Object.fromEntries(changes) })).updateSettings);
    app = await read();
  }
  const { values, definitions, missing } = app.settings;
  const shown = (key: string) => (isRecord(values) && Object.hasOwn(values, key) ? JSON.stringify(values[key]) : "");
  out.table(
    ["KEY", "TYPE", "VALUE"],
    definitions.map(({ key, type }) => [key, type, missing.includes(key) ? "(required, and not set)" : shown(key)]),
    `${name} has no settings.`,
  );
  return app.settings;
}
