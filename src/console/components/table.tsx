import { ChevronLeft, ChevronRight } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { Button } from "./button.tsx";

export interface Column<Row> {
  title: string;
  cell(row: Row): ComponentChildren;
  /** Numbers and actions go to the right; only a screen reader gets the title of actions. */
  kind?: "number" | "actions";
}

interface TableProps<Row> {
  label: string;
  rows: Row[];
  rowKey(row: Row): string;
  /** A column that this user may not have can be `false`. */
  columns: (Column<Row> | false)[];
}

/** On a phone each row becomes a block, with the first cell as its heading. */
export function Table<Row>({ label, rows, rowKey, columns }: TableProps<Row>) {
  const shown = columns.filter((column) => column !== false);
  return (
    <div class="table">
      <table aria-label={label}>
        <thead>
          <tr>
            {shown.map(({ title, kind }) => (
              <th key={title} scope="col" data-kind={kind}>
                <span class={kind === "actions" ? "unseen" : undefined}>{title}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={rowKey(row)}>
              {shown.map(({ title, kind, cell }) => (
                <td key={title} data-title={title} data-kind={kind}>
                  <div>{cell(row)}</div>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface PagerProps {
  page: number;
  /** Give this, or `hasNext` when the total is not known. */
  totalPages?: number;
  hasNext?: boolean;
  onPage(page: number): void;
}

export function Pager({ page, totalPages, hasNext = page < (totalPages ?? 0), onPage }: PagerProps) {
  if (page <= 1 && !hasNext) return null;
  return (
    <div class="pager">
      <small aria-live="polite">
        Page {page}
        {totalPages !== undefined && ` of ${totalPages}`}
      </small>
      <Button
        isSmall
        icon={ChevronLeft}
        label="Previous page"
        isDisabled={page <= 1}
        onClick={() => onPage(page - 1)}
      />
      <Button isSmall icon={ChevronRight} label="Next page" isDisabled={!hasNext} onClick={() => onPage(page + 1)} />
    </div>
  );
}
