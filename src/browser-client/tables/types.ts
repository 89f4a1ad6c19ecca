export type Id = string | number;

/** What every row has. A built-in table's have only `id` and `name`. */
export interface Identified {
  id: Id;
  version?: number;
}

export type AnyRow = Identified & Record<string, unknown>;

export interface Abortable {
  signal?: AbortSignal;
}

export interface Reading extends Abortable {
  asOf?: string | Date;
  expand?: string[];
}

export interface Paging extends Abortable {
  first?: number;
  after?: string | null;
}

export interface Selection extends Omit<Reading, "expand"> {
  filter?: object;
  search?: string;
}

export interface Listing extends Reading, Selection, Paging {
  sort?: string[];
}

export interface Grouping extends Selection {
  groupBy?: string[];
}

export interface Writing extends Abortable {
  idempotencyKey?: string;
}

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

export interface Groups<Totals> {
  items: ({ key: Record<string, unknown>; count: number } & Totals)[];
  isComplete: boolean;
}

type Kind = "CREATED" | "UPDATED" | "DELETED";

export interface RowChange<Row> {
  cursor: string;
  kind: Kind;
  rowId: string | null;
  changedFields: string[];
  row: Row | null;
}

export interface RowVersion<Row> {
  kind: Kind;
  at: string;
  userId: string;
  changedFields: string[];
  row: Row;
}

/** Wherever a stored file may stand, so may one that is yet to be uploaded. */
type OrBlob<Value> = Value extends { contentType: string } ? Value | Blob : Value;

export type Given<Values> = { [Field in keyof Values]: OrBlob<Values[Field]> } | FormData | HTMLFormElement;

/** `table` is for a change in another table. */
export type Change<Values = object> =
  | { action: "create"; values: Given<Values>; table?: undefined }
  | { action: "update"; row: Identified; values: Given<Partial<Values>>; table?: undefined }
  | { action: "create"; values: object; table: string }
  | { action: "update"; row: Identified; values: object; table: string }
  | { action: "delete"; row: Identified; table?: string };
