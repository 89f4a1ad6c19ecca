import { useLoad } from "../../api/hooks.ts";
import { Page } from "../../components/layout.tsx";
import { Missing } from "../../components/missing.tsx";
import { Badge, Loaded, Notice } from "../../components/states.tsx";
import { TabViews } from "../../components/tab-views.tsx";
import { useWorkspace } from "../../shell/context.ts";
import { CatalogContext, loadCatalog } from "./catalog.ts";
import { Designer } from "./design/designer.tsx";
import { RowsTab } from "./grid/tab.tsx";
import { KIND_NAMES, tableHref, tablesCrumb, tableTitle } from "./table.ts";

export function TablePage({ workspace, table: name, tab }: { workspace: string; table: string; tab?: string }) {
  const { canEdit } = useWorkspace();
  const load = useLoad(() => loadCatalog(workspace), tab);
  const found = load.data?.tables.get(name);
  const table = found?.isBuiltIn ? undefined : found;
  const { kind = "simple", description } = table?.declaration ?? {};
  const back = tablesCrumb(workspace);

  return (
    <Page
      isFull
      title={table ? tableTitle(table) : name}
      lead={description}
      crumbs={[back]}
      badges={kind !== "simple" && <Badge>{KIND_NAMES[kind]}</Badge>}
    >
      <Loaded load={load}>
        {(catalog) => {
          if (!table) return <Missing what="table" back={back} />;
          const rows = <RowsTab table={table} />;
          const design = <Designer key={JSON.stringify(table.declaration)} table={table} />;
          const views = [
            { label: "Rows", view: rows },
            { label: "Design", view: design },
          ];
          return (
            <CatalogContext.Provider value={catalog}>
              {canEdit ? (
                <TabViews label="Table" base={tableHref(workspace, name)} current={tab} views={views} />
              ) : (
                rows
              )}
            </CatalogContext.Provider>
          );
        }}
      </Loaded>
    </Page>
  );
}

export function NewTablePage({ workspace }: { workspace: string }) {
  const { canEdit } = useWorkspace();
  const load = useLoad(() => loadCatalog(workspace));
  return (
    <Page title="New table" lead="You see the plan before anything is created." crumbs={[tablesCrumb(workspace)]}>
      <Loaded load={load}>
        {(catalog) => (
          <CatalogContext.Provider value={catalog}>
            {canEdit ? <Designer /> : <Notice tone="info">Only the workspace's editors create tables.</Notice>}
          </CatalogContext.Provider>
        )}
      </Loaded>
    </Page>
  );
}
