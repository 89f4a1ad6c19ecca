import { type FieldError, VerandaError } from "../errors.ts";
import { uploadFile } from "./files.ts";
import { type Values, valuesOf } from "./forms.ts";
import { ask } from "./retrying.ts";
import type { Id, Identified, Writing } from "./types.ts";

// Every write is a batch, since a batch takes an idempotency key. An update that is repeated under one is no conflict.

const CHANGE = `mutation($input:ChangeTableRowsInput!){
changeTableRows(input:$input){errors message fieldErrors{field message} failedIndex rows}}`;

interface Asked {
  action: string;
  table?: string | undefined;
  row?: Identified;
  values?: unknown;
}

interface Input {
  changes: { action: string; table: string; id?: Id; version?: number; values?: Values }[];
  idempotencyKey: string;
}

interface Result<Row> {
  errors: string[];
  message: string;
  fieldErrors: FieldError[];
  failedIndex: number | null;
  rows: Row[] | null;
}

/** Writes that may or may not have been made. Someone who presses "Send" again must not get a second row. */
const unsettled = new Map<string, Input>();
const blobNames = new WeakMap<Blob, string>();

function nameBlobs(_: string, value: unknown): unknown {
  if (!(value instanceof Blob)) return value;
  if (!blobNames.has(value)) blobNames.set(value, crypto.randomUUID());
  return blobNames.get(value);
}

function readChange(name: string, { action, table = name, row, values }: Asked): Input["changes"][number] {
  if (!["create", "update", "delete"].includes(action)) {
    throw new TypeError('A change needs an action: "create", "update" or "delete".');
  }
  if (action !== "create" && row?.id === undefined) {
    throw new TypeError(`Give ${action} the row that you read, which has its id and version.`);
  }
  const { id, version } = row ?? {};
  return { action: action.toUpperCase(), table, id, version, values: action === "delete" ? {} : valuesOf(values) };
}

async function uploadFiles({ changes }: Input, signal?: AbortSignal): Promise<void> {
  for (const [index, { table, values = {} }] of changes.entries()) {
    for (const [field, value] of Object.entries(values)) {
      if (!(value instanceof Blob)) continue;
      values[field] = await uploadFile(table, field, value, signal).catch((error) => {
        if (error instanceof VerandaError) error.failedIndex = index;
        throw error;
      });
    }
  }
}

export async function write<Row>(table: string, asked: Asked[], options: Writing = {}): Promise<Row[]> {
  const { idempotencyKey, signal } = options;
  const changes = asked.map((change) => readChange(table, change));
  const sameness = JSON.stringify([idempotencyKey, changes], nameBlobs);
  const input = unsettled.get(sameness) ?? { changes, idempotencyKey: idempotencyKey ?? crypto.randomUUID() };
  unsettled.delete(sameness);
  await uploadFiles(input, signal);
  const { rows, errors, message, ...details } = await ask<Result<Row>>(CHANGE, { input }, signal).catch((error) => {
    unsettled.set(sameness, input);
    throw error;
  });
  if (rows) return rows;
  // A table that is busy says nothing of an earlier attempt.
  if (errors[0] === "SCHEMA_CHANGED") unsettled.set(sameness, input);
  throw new VerandaError([{ message, extensions: { code: errors[0], ...details } }]);
}
