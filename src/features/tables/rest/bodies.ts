import { isRecord } from "../../../contracts/forgiving.ts";
import { collect, reject, under } from "../../../contracts/tables/problems.ts";
import { readAs } from "../../../contracts/tables/values.ts";
import { Refusal } from "../../../core/errors.ts";
import { readBody } from "../../../core/requests.ts";
import type { ChangeRequest } from "../rows/changes.ts";
import { checkBatchSize } from "../rows/writing.ts";

export const FORM = "application/x-www-form-urlencoded";

/** A name that comes several times, as from a group of checkboxes, is a list. */
function readForm(text: string): Record<string, unknown> {
  const byName = Map.groupBy(new URLSearchParams(text), ([name]) => name);
  return Object.fromEntries(
    [...byName].map(([name, pairs]) => [name, pairs.length > 1 ? pairs.map(([, value]) => value) : pairs[0]?.[1]]),
  );
}

function readJson(bytes: ArrayBuffer): unknown {
  try {
    return JSON.parse(new TextDecoder("utf-8", { fatal: true, ignoreBOM: false }).decode(bytes));
  } catch {
    return undefined;
  }
}

/** A JSON object or a form. No body at all is an empty one. */
export async function bodyOf(request: Request): Promise<Record<string, unknown>> {
  const bytes = await new Response(await readBody(request, "Split the batch, or use a file field.")).arrayBuffer();
  if (bytes.byteLength === 0) return {};
  const type = request.headers.get("content-type")?.split(";")[0]?.trim().toLowerCase();
  if (type === FORM) return readForm(new TextDecoder().decode(bytes));
  if (type !== "application/json") {
    const message = `Send JSON with the header "Content-Type: application/json", or a form as ${FORM}.`;
    throw new Refusal("INVALID_INPUT", message, { status: 415 });
  }
  const body = readJson(bytes);
  if (isRecord(body)) return body;
  throw new Refusal("INVALID_INPUT", 'The body must be a JSON object in UTF-8, such as {"site": "Kisumu"}.');
}

const readVersion = (given: unknown): number | undefined =>
  given === undefined || given === null ? undefined : Number(readAs({ name: "version", valueType: "integer" }, given));

/** From the body, or from `If-Match`. Cloudflare makes an ETag weak when it compresses the reply, so those count too. */
export function versionOf(request: Request, inBody: unknown): number | undefined {
  const version = readVersion(inBody);
  const header = request.headers.get("if-match");
  if (header === null || header === "*") return version;
  const [, , digits] =
    /^(?:W\/)?("?)(\d{1,15})\1$/.exec(header) ?? reject("If-Match", 'must be a version, such as "3"');
  if (version !== undefined && version !== Number(digits)) reject("version", "differs from If-Match. Send only one");
  return Number(digits);
}

export const CHANGE_ACTIONS = ["create", "update", "delete"] as const;

function readChangeRequest(given: Record<string, unknown>): ChangeRequest {
  const { action: named, table, id, version, values, ...others } = given;
  for (const name of Object.keys(others)) reject(name, "is not one of action, table, id, version, values");
  const action = CHANGE_ACTIONS.find((known) => typeof named === "string" && known === named.toLowerCase());
  if (!action) reject("action", `must be one of ${CHANGE_ACTIONS.join(", ")}`);
  if (typeof table !== "string") reject("table", "must be a table's name");
  if (typeof id === "object" && id !== null) reject("id", "must be text or a number");
  return { action, table, id, version: readVersion(version), values: values ?? undefined };
}

export function changesOf({ changes, ...others }: Record<string, unknown>): ChangeRequest[] {
  if (!Array.isArray(changes))
    reject("changes", 'must be a list, such as [{"action": "create", "table": …, "values": …}]');
  for (const name of Object.keys(others)) reject(name, "is no part of a batch, which has only changes");
  checkBatchSize(changes.length);
  return collect(changes.entries(), ([index, change]) => {
    if (!isRecord(change)) reject(`changes.${index}`, "must be an object");
    return under(`changes.${index}`, () => readChangeRequest(change));
  });
}
