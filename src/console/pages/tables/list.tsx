import { Plus, Table2 } from "lucide-preact";
import { pathTo } from "../../../contracts/console-paths.ts";
import { useLoad } from "../../api/hooks.ts";
import { LinkButton } from "../../components/button.tsx";
import { CodeBox } from "../../components/code-box.tsx";
import { SearchBox } from "../../components/fields.tsx";
import { Page } from "../../components/layout.tsx";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Empty, Loaded } from "../../components/states.tsx";
import { formatNumber } from "../../format.ts";
import { useWorkspace } from "../../shell/context.ts";
import { loadTables } from "./catalog.ts";
import { KIND_NAMES, type Table, tableHref, tableTitle } from "./table.ts";

const EXAMPLE = `{ "tables": { "visits": { "fields": {
  "site": { "type": "text", "required": true }
} } } }`;

function NoTables({ canEdit }: { canEdit: boolean }) {
  return (
    <Empty icon={Table2} title="No tables yet">
      <p class="muted">
        A table keeps the rows that people enter, here or in a webapp's form.{" "}
        {canEdit
          ? "Choose New table to design one, or declare it in a webapp's veranda.json and deploy:"
          : "Ask an editor to create one."}
      </p>
      {canEdit && <CodeBox label="An example of veranda.json" text={EXAMPLE} />}
    </Empty>
  );
}

export function TablesPage() {
  const { slug, canEdit } = useWorkspace();
  const paging = usePaging();
  const load = useLoad(() => loadTables(slug));
  const isListed = (table: Table) =>
    !table.isBuiltIn && `${table.name} ${tableTitle(table)}`.toLowerCase().includes(paging.search.toLowerCase());

  const actions = (
    <>
      <SearchBox label="Search tables" onChange={paging.setSearch} />
      {canEdit && (
        <LinkButton kind="primary" icon={Plus} href={pathTo("/workspaces/:workspace/new-table", { workspace: slug })}>
          New table
        </LinkButton>
      )}
    </>
  );
  return (
    <Page title="Tables" lead="Rows that webapps, pipelines and people share." actions={actions}>
      <Loaded load={load}>
        {(tables) => (
          <Listing
            label="Tables"
            paging={paging}
            empty={<NoTables canEdit={canEdit} />}
            list={{ items: [...tables.values()].filter(isListed) }}
            rowKey={({ name }) => name}
            columns={[
              {
                title: "Table",
                cell: (table) => (
                  <Subject
                    name={tableTitle(table)}
                    href={tableHref(slug, table.name)}
                    detail={table.declaration.description}
                  />
                ),
              },
              { title: "API name", cell: ({ name }) => <code>{name}</code> },
              { title: "Kind", cell: ({ declaration }) => KIND_NAMES[declaration.kind ?? "simple"] },
              { title: "Rows", kind: "number", cell: ({ rowCount }) => rowCount !== null && formatNumber(rowCount) },
            ]}
          />
        )}
      </Loaded>
    </Page>
  );
}
