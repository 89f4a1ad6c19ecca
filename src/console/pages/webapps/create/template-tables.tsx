import { assertSuccess, request } from "../../../api/request.ts";

const EXISTING = /* GraphQL */ `query TemplateTables($workspaceSlug: String!) {
  tables(workspaceSlug: $workspaceSlug) { name }
}`;
const CREATE = /* GraphQL */ `mutation CreateTemplateTables($input: ApplyTablesInput!) {
  applyTables(input: $input) { success errors message }
}`;

type Declarations = Record<string, unknown>;

/** A table that exists keeps its own fields and rules, which a template must not undo. */
export async function createMissingTables(workspaceSlug: string, declared: Declarations): Promise<void> {
  const { tables } = await request(EXISTING, { workspaceSlug });
  const missing = Object.entries(declared).filter(([name]) => !tables.some((table) => table.name === name));
  if (missing.length === 0) return;
  assertSuccess((await request(CREATE, { input: { workspaceSlug, tables: Object.fromEntries(missing) } })).applyTables);
}

export function TablesNote({ tables }: { tables: Declarations }) {
  return (
    <p class="muted">
      It keeps its rows in <b>{Object.keys(tables).join(", ")}</b>. A table that this workspace lacks is created. One
      that it has is shared as it is, with its rows.
    </p>
  );
}
