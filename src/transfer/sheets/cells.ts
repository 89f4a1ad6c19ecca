import { TransferError } from "../errors.ts";
import type { SourceFile } from "../source-file.ts";

/** A workbook knows what a cell holds. `text` is how it reads in a text field. */
export type Cell =
  | string
  | { kind: "number"; text: string; digits: string }
  /** `text` is ISO 8601, with no zone. */
  | { kind: "time"; text: string }
  | { kind: "error"; text: string };

export interface SheetRow {
  /** From 1, with empty rows counted. */
  number: number;
  cells: Cell[];
  /** How much of the sheet has been read, from 0 to 1. */
  progress: number;
}

/** One way to see a file as rows: a workbook's sheet, or text under one separator. */
export interface Grid {
  name: string;
  /** Starts again with each call, and holds only one batch at a time. */
  batches(): AsyncGenerator<SheetRow[]>;
}

export const READ_BYTES = 16 * 1024;

export const textOf = (cell: Cell | undefined): string => (typeof cell === "object" ? cell.text : (cell ?? ""));
export const isBlank = (cell: Cell | undefined): boolean => textOf(cell).trim() === "";

/** A, B, … Z, AA. */
export const columnLetters = (place: number): string =>
  (place >= 26 ? columnLetters(Math.floor(place / 26) - 1) : "") + String.fromCharCode(65 + (place % 26));

export const unreadable = ({ path }: Pick<SourceFile, "path">, problem: string): TransferError =>
  new TransferError("INVALID_CONTENT", `${JSON.stringify(path)} ${problem}.`);

/** Why one cell cannot be read. The message goes on from the field's name. */
export class BadCell extends Error {}
