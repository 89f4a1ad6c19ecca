import { subscribe } from "../subscribe.ts";
import type { Handlers } from "../subscription.ts";
import { dataUrl } from "./files.ts";
import { ask } from "./retrying.ts";
import type * as T from "./types.ts";
import { watch } from "./watching.ts";
import { write } from "./writing.ts";

const WORDS = "[String!]";
const SELECTION = { filter: "JSON", search: "String", asOf: "DateTime" };
const PAGING = { first: "Int", after: "String" };

/** Each read's arguments with their types, and what it selects. */
const READS = {
  tableRow: [{ id: "ID!", asOf: "DateTime", expand: WORDS }, ""],
  tableRows: [{ ...SELECTION, ...PAGING, sort: WORDS, expand: WORDS }, "{items nextCursor}"],
  tableGroups: [{ ...SELECTION, groupBy: WORDS, measures: WORDS }, "{isComplete items{key count values}}"],
  tableBalances: [{ ...SELECTION, groupBy: WORDS }, "{isComplete items{key count balance}}"],
  tableRowHistory: [{ id: "ID!", ...PAGING }, "{nextCursor items{kind at userId changedFields row}}"],
} satisfies Record<string, [Record<string, string>, string]>;

const CHANGES = `subscription($table:String!,$after:String){
rowChanged(table:$table,after:$after){cursor kind rowId changedFields row}}`;

const PAGE_OF_ALL = 200;

type Listener<Data> = Handlers<Data> | ((data: Data) => void);

function handlersOf<Data>(given: Listener<Data>): Handlers<Data> {
  if (!given) throw new TypeError("Give a function to call, or an object of handlers.");
  return typeof given === "function" ? { next: given } : given;
}

/** A table that is granted to this webapp. See docs/browser-client.md. */
export function table<Row extends T.Identified = T.AnyRow, Values = Record<string, unknown>>(name: string) {
  if (typeof name !== "string") throw new TypeError('Give table a name from veranda.json, such as table("visits").');

  async function read<Result>(field: keyof typeof READS, options: T.Abortable & { id?: T.Id } = {}): Promise<Result> {
    const { signal, ...given } = options;
    const [types, selection] = READS[field];
    // GraphQL ignores a variable that is not declared, so a mistyped `filter` would show every row.
    const unknown = Object.keys(given).find((key) => !(key in types));
    if (unknown) throw new TypeError(`"${unknown}" is no option here. Use ${Object.keys(types).join(", ")}.`);
    const all = Object.entries({ table: "String!", ...types });
    const variables = all.map(([key, type]) => `$${key}:${type}`);
    const document = `query(${variables}){${field}(${all.map(([key]) => `${key}:$${key}`)})${selection}}`;
    return ask(document, { ...given, table: name }, signal);
  }

  const list = (options?: T.Listing) => read<T.Page<Row>>("tableRows", options);
  const batch = (changes: T.Change<Values>[], options?: T.Writing) => write<Row>(name, changes, options);
  const change = async (one: T.Change<Values>, options?: T.Writing) => (await batch([one], options))[0] as Row;

  function follow(given: Listener<T.RowChange<Row>>, { after }: { after?: string } = {}): () => void {
    const handlers = handlersOf(given);
    const next = (data: unknown) => handlers.next?.((data as { rowChanged: T.RowChange<Row> }).rowChanged);
    return subscribe(CHANGES, { table: name, after }, { ...handlers, next });
  }

  return {
    get: (id: T.Id, options?: T.Reading) => read<Row | null>("tableRow", { ...options, id }),
    list,
    async *all(options?: T.Listing): AsyncGenerator<Row> {
      let after = options?.after;
      do {
        const page = await list({ first: PAGE_OF_ALL, ...options, after });
        yield* page.items;
        after = page.nextCursor;
      } while (after);
    },
    groups: (options?: T.Grouping & { measures?: string[] }) =>
      read<T.Groups<{ values: Record<string, unknown> }>>("tableGroups", options),
    balances: (options?: T.Grouping) => read<T.Groups<{ balance: string }>>("tableBalances", options),
    history: (id: T.Id, options?: T.Paging) => read<T.Page<T.RowVersion<Row>>>("tableRowHistory", { ...options, id }),
    create: (values: T.Given<Values>, options?: T.Writing) => change({ action: "create", values }, options),
    update: (row: T.Identified, values: T.Given<Partial<Values>>, options?: T.Writing) =>
      change({ action: "update", row, values }, options),
    async delete(row: T.Identified, options?: T.Writing): Promise<void> {
      await change({ action: "delete", row }, options);
    },
    batch,
    fileUrl: (row: T.Identified, field: string) => dataUrl(name, row.id, "files", field),
    subscribe: follow,
    watch: (options: T.Listing | undefined, given: Listener<T.Page<Row>>) =>
      watch(
        () => list(options),
        (handlers, after) => follow(handlers, { after }),
        handlersOf(given),
        options?.signal,
      ),
  };
}
