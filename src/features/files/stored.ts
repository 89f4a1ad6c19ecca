import { Refusal } from "../../core/errors.ts";

/** The columns with which a row refers to its bytes in R2. */
export interface Stored {
  storageKey: string;
  size: number;
  contentType: string;
}

const ATTEMPTS = 5;

export function hasContent<Row extends { storageKey: string | null }>(
  row: Row | null | undefined,
): row is Row & Stored {
  return Boolean(row?.storageKey);
}

/**
 * Finds a file's row, then opens its bytes. An overwrite between the two deletes those bytes, so when `open` gives
 * null, the row is read again.
 */
export async function openStored<Row extends { storageKey: string | null }, Result>(
  find: () => Promise<Row | null | undefined>,
  open: (file: Row & Stored) => Promise<Result | null>,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    const file = await find();
    if (!hasContent(file)) throw new Refusal("NOT_FOUND", "This file has been deleted.");
    const result = await open(file);
    if (result !== null) return result;
    if (attempt === ATTEMPTS) throw new Error(`The object ${file.storageKey} is not in the bucket.`);
  }
}
