import { mutate } from "../files/support.ts";
import { type Client, createWorkspace } from "../support/index.ts";

export { refused } from "../files/support.ts";

const PLAN =
  "fieldErrors { field message } plan { revision steps { table description sql lostRows } problems { field message } }";
const FIELD_ERRORS = "fieldErrors { field message }";
const VARIABLES = {
  table: "String!",
  id: "ID!",
  filter: "JSON",
  search: "String",
  asOf: "DateTime",
  first: "Int",
  after: "String",
  ...Object.fromEntries(["sort", "expand", "groupBy", "measures"].map((name) => [name, "[String!]"])),
};

/** The table operations of one caller in one workspace. */
export function tablesOf(client: Client, workspaceSlug: string) {
  const call = (name: string, input: object, fields: string) =>
    mutate(client, name, { workspaceSlug, ...input }, fields);
  async function ask(field: string, given: object, selection = "") {
    const names = Object.keys(given);
    const query = `query (${names.map((name) => `$${name}: ${VARIABLES[name]}`)}) {
      ${field}(workspaceSlug: "${workspaceSlug}", ${names.map((name) => `${name}: $${name}`)}) ${selection}
    }`;
    return (await client.gql(query, given))[field];
  }
  const api = {
    async plan(tables: unknown, input = {}) {
      const query = `query ($input: PlanTablesInput!) { planTables(input: $input) { success errors message ${PLAN} } }`;
      return (await client.gql(query, { input: { workspaceSlug, tables, ...input } })).planTables;
    },
    apply: (tables: unknown, input = {}) => call("applyTables", { tables, ...input }, PLAN),
    create: (table: string, values: unknown, input = {}) =>
      call("createTableRow", { table, values, ...input }, `row ${FIELD_ERRORS}`),
    update: (table: string, { id, version }, values: unknown) =>
      call("updateTableRow", { table, id, version, values }, `row ${FIELD_ERRORS}`),
    delete: (table: string, { id, version }) => call("deleteTableRow", { table, id, version }, "row"),
    batch: (changes: object[], input = {}) =>
      call("changeTableRows", { changes, ...input }, `rows failedIndex ${FIELD_ERRORS}`),
    /** Creates the rows in one batch, and throws if it is refused. */
    async add(table: string, ...rows: object[]) {
      return succeeded(await api.batch(rows.map((values) => ({ action: "CREATE", table, values })))).rows;
    },
    get: (table: string, id: unknown, args = {}) => ask("tableRow", { table, id, ...args }),
    page: (table: string, args = {}, selection = "items nextCursor") =>
      ask("tableRows", { table, ...args }, `{ ${selection} }`),
    list: async (table: string, args = {}) => (await api.page(table, args)).items,
    groups: (table: string, args = {}) =>
      ask("tableGroups", { table, ...args }, "{ isComplete items { key count values } }"),
    balances: async (table: string, args = {}) =>
      (await ask("tableBalances", { table, ...args }, "{ items { key balance } }")).items,
    history: (table: string, id: unknown, args = {}) =>
      ask("tableRowHistory", { table, id, ...args }, "{ nextCursor items { kind at userId changedFields row } }"),
  };
  return api;
}

export function succeeded(result) {
  if (!result.success) throw new Error(result.message);
  return result;
}

/** A new workspace with these tables, and each member's operations on them. */
export async function workspaceWithTables(tables: object, create = createWorkspace) {
  const workspace = await create();
  const [admin, editor, viewer] = ["admin", "editor", "viewer"].map((role) =>
    tablesOf(workspace[role], workspace.slug),
  );
  succeeded(await admin.apply(tables));
  return { workspace, admin, editor, viewer, schema: `workspace_${workspace.id.replaceAll("-", "")}` };
}

export const grant = async (client: Client, webapp: { id: string }, tables: string[]) =>
  succeeded(await mutate(client, "setWebappTables", { webappId: webapp.id, tables }));

export const pluck = (rows: object[], name: string) => rows.map((row) => row[name]);
