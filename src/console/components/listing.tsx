import { SearchX } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Empty } from "./states.tsx";
import { type Column, Pager, Table } from "./table.tsx";

export function usePaging() {
  const [{ page, search }, setState] = useState({ page: 1, search: "" });
  return {
    page,
    search,
    /** For `useLoad`. */
    key: `${page} ${search}`,
    setPage: (page: number) => setState((state) => ({ ...state, page })),
    setSearch: (text: string) => setState({ page: 1, search: text.trim() }),
  };
}

interface ListingProps<Row> {
  label: string;
  list: { items: Row[]; totalPages?: number; hasNextPage?: boolean };
  paging: ReturnType<typeof usePaging>;
  rowKey(row: Row): string;
  columns: (Column<Row> | false)[];
  /** Shown while there is nothing at all. */
  empty?: ComponentChildren;
}

/** One page of a list from the API. */
export function Listing<Row>({ list, paging, empty, ...table }: ListingProps<Row>) {
  const { page, search, setPage } = paging;
  const isEmpty = list.items.length === 0;
  // The last row of the last page was deleted.
  useEffect(() => void (isEmpty && page > 1 && setPage(page - 1)), [list]);

  if (isEmpty && !search) return empty;
  if (isEmpty) {
    return (
      <Empty icon={SearchX} title="Nothing matches">
        <p class="muted">Nothing here has “{search}” in its name. Try a part of it.</p>
      </Empty>
    );
  }
  return (
    <>
      <Table {...table} rows={list.items} />
      <Pager page={page} totalPages={list.totalPages} hasNext={list.hasNextPage} onPage={setPage} />
    </>
  );
}

interface SubjectProps {
  name: ComponentChildren;
  href?: string;
  /** An icon or an avatar. */
  mark?: ComponentChildren;
  badge?: ComponentChildren;
  detail?: ComponentChildren;
}

/** What a row is about, for its first cell. */
export function Subject({ name, href, mark, badge, detail }: SubjectProps) {
  return (
    <div class="subject">
      {mark}
      <div>
        {href ? <a href={href}>{name}</a> : <b>{name}</b>} {badge}
        {detail && <small>{detail}</small>}
      </div>
    </div>
  );
}
