import DataLoader from "dataloader";
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { LIMITS } from "../../../contracts/limits.ts";
import { modelOf } from "../../../contracts/tables/columns.ts";
import type { Declaration } from "../../../contracts/tables/declaration.ts";
import { request } from "../../api/request.ts";
import { readById } from "./rows.ts";
import type { Row, Table } from "./table.ts";

const TABLES = /* GraphQL */ `query Tables($slug: String!) {
  tables(workspaceSlug: $slug, builtIn: true) { name declaration isBuiltIn allowedOperations rowCount }
}`;
const PEOPLE = /* GraphQL */ `query TablePeople($slug: String!, $page: Int!) {
  workspace(slug: $slug) { members(page: $page, perPage: 100) { totalPages items { user { id displayName } } } }
}`;

/** What it takes to show any value of a workspace's tables. */
export interface Catalog {
  slug: string;
  tables: Map<string, Table>;
  /** The members' names, by id. */
  people: Map<string, string>;
  /** A row that is referred to, if the user may read it. Those asked for together are fetched together. */
  referred(table: Table, id: string): Promise<Row | undefined>;
}

export async function loadTables(slug: string): Promise<Map<string, Table>> {
  const { tables } = await request(TABLES, { slug });
  const declared = new Map(tables.map(({ name, declaration }) => [name, declaration as Declaration]));
  return new Map(
    tables.map((table) => [
      table.name,
      { ...table, ...modelOf(table.name, table.declaration as Declaration, declared) },
    ]),
  );
}

async function loadPeople(slug: string): Promise<Catalog["people"]> {
  const people = new Map<string, string>();
  for (let page = 1, last = 1; page <= last; page++) {
    const members = (await request(PEOPLE, { slug, page })).workspace?.members;
    for (const { user } of members?.items ?? []) people.set(user.id, user.displayName);
    last = members?.totalPages ?? 0;
  }
  return people;
}

export async function loadCatalog(slug: string): Promise<Catalog> {
  const [tables, people] = await Promise.all([loadTables(slug), loadPeople(slug)]);
  const loaders = new Map<Table, DataLoader<string, Row | undefined>>();
  const options = { cache: false, maxBatchSize: Math.min(LIMITS.filterListValues, LIMITS.tablePageRows) };
  function referred(table: Table, id: string) {
    const loader = loaders.get(table) ?? new DataLoader((ids) => readById(slug, table, ids), options);
    loaders.set(table, loader);
    return loader.load(id);
  }
  return { slug, tables, people, referred };
}

export const CatalogContext = createContext<Catalog | undefined>(undefined);

export function useCatalog(): Catalog {
  const catalog = useContext(CatalogContext);
  if (!catalog) throw new Error("useCatalog works only inside a table's page.");
  return catalog;
}
