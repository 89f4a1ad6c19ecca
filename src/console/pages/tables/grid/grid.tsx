import { ArrowDown, ArrowUp } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Column } from "../../../../contracts/tables/columns.ts";
import { own } from "../../../../contracts/tables/declaration.ts";
import { useCatalog } from "../catalog.ts";
import { fileHref } from "../rows.ts";
import { isNumber, isSortable, may, type Row, type Table, titleOf } from "../table.ts";
import { Value } from "../value.tsx";
import { type StepsProps, type View, without } from "./steps.ts";

interface CellProps {
  table: Table;
  row: Row;
  column: Column;
  asOf?: string;
}

export function Cell({ table, row, column, asOf }: CellProps) {
  const { slug } = useCatalog();
  const { name, field } = column;
  const href = field?.type === "file" && may(table, "get") ? fileHref(slug, table, row, name, asOf) : undefined;
  const referred = field?.type === "reference" && row.expanded ? own(row.expanded, name) : undefined;
  return <Value value={row[name]} {...{ column, href, referred }} />;
}

const kindOf = (column: Column) => (isNumber(column) ? "number" : undefined);

function Header({ column, view: { sort }, steps, onSteps }: StepsProps & { column: Column; view: View }) {
  const { name } = column;
  const order = sort[0] === name ? "ascending" : sort[0] === `-${name}` ? "descending" : undefined;
  function sortBy() {
    const others = without(steps, "sort");
    onSteps(order === "descending" ? others : [...others, { kind: "sort", text: order ? `-${name}` : name }]);
  }
  return (
    <th scope="col" data-kind={kindOf(column)} aria-sort={order}>
      {isSortable(column) ? (
        <button type="button" onClick={sortBy}>
          {titleOf(column)} {order && (order === "ascending" ? <ArrowUp /> : <ArrowDown />)}
        </button>
      ) : (
        titleOf(column)
      )}
    </th>
  );
}

interface GridProps extends StepsProps {
  table: Table;
  view: View;
  rows: Row[];
  actions(row: Row): ComponentChildren;
}

export function Grid({ table, view, rows, actions, ...stepping }: GridProps) {
  const { key, kind } = table.declaration;
  const kept = [
    key === "serial" && "id",
    ...(kind === "ledger" ? ["createdAt", "createdBy"] : ["updatedAt", "updatedBy"]),
  ];
  const columns = [...table.columns.values()].filter(({ name, field }) => field || kept.includes(name));
  const { asOf } = view.selection;
  return (
    <div class="table grid">
      <table aria-label="Rows">
        <thead>
          <tr>
            {columns.map((column) => (
              <Header key={column.name} {...{ column, view }} {...stepping} />
            ))}
            <th scope="col" data-kind="actions">
              <span class="unseen">Actions</span>
            </th>
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.id}>
              {columns.map((column) => (
                <td key={column.name} data-title={titleOf(column)} data-kind={kindOf(column)}>
                  <div class={column.field ? "clipped" : "clipped muted"}>
                    <Cell {...{ table, row, column, asOf }} />
                  </div>
                </td>
              ))}
              <td data-kind="actions">
                <div>{actions(row)}</div>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
