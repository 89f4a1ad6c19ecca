import { EyeOff, Plus, Rows3, SearchX } from "lucide-preact";
import { useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { useFollow } from "../../../api/live.ts";
import { DialogButton } from "../../../components/dialog-button.tsx";
import { Live } from "../../../components/live.tsx";
import { Empty, Notice } from "../../../components/states.tsx";
import { Pager } from "../../../components/table.tsx";
import { formatCount } from "../../../format.ts";
import { useCatalog } from "../catalog.ts";
import { AddDialog } from "../form/add-dialog.tsx";
import { EditDialog } from "../form/edit-dialog.tsx";
import { ExportButton, ImportButton } from "../sheets/buttons.tsx";
import { amountOf, may, type Row, type Table } from "../table.ts";
import { Assistant } from "./assistant.tsx";
import { Chips } from "./chips.tsx";
import { Grid } from "./grid.tsx";
import { GroupList } from "./groups.tsx";
import { useResults } from "./results.ts";
import { RowActions } from "./row-actions.tsx";
import { RowDialog } from "./row-dialog.tsx";
import { queryOf, type Step, stepsIn, type View, viewOf, withSteps } from "./steps.ts";
import { Tools } from "./tools.tsx";

const ROW_CHANGED = /* GraphQL */ `subscription RowChanged($slug: String!, $table: String!, $after: String) {
  rowChanged(workspaceSlug: $slug, table: $table, after: $after) { cursor }
}`;

/** Apart from the grid, since only one who may list the rows may follow them. */
function Following({ table, reload }: { table: Table; reload(): void }) {
  const { problem } = useFollow(ROW_CHANGED, { slug: useCatalog().slug, table: table.name }, reload);
  return problem ? <Notice tone="warning">This may be out of date. {problem}</Notice> : null;
}

function AddButton({ table, onSaved }: { table: Table; onSaved?(): void }) {
  if (!may(table, "create")) return null;
  return (
    <DialogButton kind="primary" icon={Plus} dialog={(onClose) => <AddDialog {...{ table, onSaved, onClose }} />}>
      {table.declaration.kind === "ledger" ? "New entry" : "New row"}
    </DialogButton>
  );
}

function NoRows({ table, view, page }: { table: Table; view: View; page: number }) {
  if (page > 1 || Object.values(view.selection).some(Boolean)) {
    return (
      <Empty icon={SearchX} title="No rows match">
        <p class="muted">{page > 1 ? "Go back a page." : "Remove a chip above to see more."}</p>
      </Empty>
    );
  }
  return (
    <Empty icon={Rows3} title={table.rowCount === null ? "No rows for you yet" : "No rows yet"}>
      <p class="muted">
        {table.rowCount === null && "The table's rules decide which rows you see. "}
        Rows appear here as they are added.
      </p>
    </Empty>
  );
}

function Rows({ table }: { table: Table }) {
  const { url, path, route } = useLocation();
  const steps = stepsIn(new URL(url, location.origin).searchParams);
  const onSteps = (next: Step[], isTyped = false) =>
    route(next.length > 0 ? `${path}?${queryOf(next)}` : path, isTyped);
  const view = viewOf(table, steps);
  const { load, total, page, goTo, reload } = useResults(table, view);
  // Held here, so that a dialog outlives its row's place in the grid.
  const [opened, setOpened] = useState<Row>();
  const [edited, setEdited] = useState<Row>();
  const shared = { table, view, steps, onSteps };
  const named = { workspaceSlug: useCatalog().slug, table: table.name };
  const { filter, search, asOf } = view.selection;
  const isPast = asOf !== undefined;
  const amount = amountOf(table.declaration);
  const listed = load.data && "rows" in load.data ? load.data : undefined;

  const actions = (row: Row) => (
    <RowActions
      {...{ table, row, isPast }}
      onOpen={() => setOpened(row)}
      onEdit={() => setEdited(row)}
      onDeleted={reload}
    />
  );
  return (
    <div class="stack">
      <div class="spread">
        <Tools {...shared} />
        {!isPast && (
          <div class="row">
            {may(table, "list") && <ExportButton {...named} filter={filter} search={search} sort={view.sort} />}
            {may(table, "create") && <ImportButton {...named} onDone={reload} />}
            <AddButton table={table} onSaved={reload} />
          </div>
        )}
      </div>
      <Assistant {...{ table, steps, onSteps }} />
      <Chips {...shared} />
      {may(table, "list") && <Following table={table} reload={reload} />}
      <Live load={load} feed={{}}>
        {(found) => {
          if (("rows" in found ? found.rows : found.groups).length === 0) return <NoRows {...{ table, view, page }} />;
          return "rows" in found ? (
            <Grid {...shared} rows={found.rows} actions={actions} />
          ) : (
            <GroupList {...shared} found={found} />
          );
        }}
      </Live>
      <div class="spread">
        <small class="grid-total">
          {total && formatCount(total.count, "row")}
          {total && amount && `, with a balance of ${total.values[`sum:${amount}`]}`}
        </small>
        <Pager page={page} hasNext={Boolean(listed?.nextCursor)} onPage={goTo} />
      </div>
      {opened && (
        <RowDialog
          {...{ table, asOf }}
          row={listed?.rows.find(({ id }) => id === opened.id) ?? opened}
          onClose={() => setOpened(undefined)}
          onStep={(step) => {
            setOpened(undefined);
            onSteps(step.kind === "asOf" ? withSteps(steps, step) : [step]);
          }}
        />
      )}
      {edited && <EditDialog table={table} row={edited} onSaved={reload} onClose={() => setEdited(undefined)} />}
    </div>
  );
}

export function RowsTab({ table }: { table: Table }) {
  if (may(table, "list") || may(table, "aggregate")) return <Rows table={table} />;
  return (
    <Empty icon={EyeOff} title="Its rows are not shown to you">
      <p class="muted">
        {may(table, "create") ? "You can add to this table, but not list it." : "Ask its author for access."}
      </p>
      <AddButton table={table} />
    </Empty>
  );
}
