import { ChevronDown, ChevronRight, File } from "lucide-preact";
import { useEffect, useId, useMemo, useRef, useState } from "preact/hooks";
import { parentFolders } from "../../../../contracts/paths.ts";
import { SearchBox } from "../../../components/fields.tsx";
import { buildTree, matchingRows, type TreeRow, visibleRows } from "./tree-rows.ts";

const ROW_PX = 28;
/** Only these rows are in the page, however many files there are. They fill the tallest screen. */
const DRAWN_ROWS = 90;

interface TreeProps {
  files: ReadonlyMap<string, string>;
  changed: ReadonlySet<string>;
  /** A file or a folder. */
  selected: string;
  onSelect(path: string): void;
}

export function FileTree({ files, changed, selected, onSelect }: TreeProps) {
  const id = useId();
  const box = useRef<HTMLDivElement>(null);
  const [open, setOpen] = useState<ReadonlySet<string>>(new Set());
  const [search, setSearch] = useState("");
  const [topRow, setTopRow] = useState(0);
  const tree = useMemo(() => buildTree(files.keys()), [files]);
  const rows = useMemo(
    () => (search ? matchingRows(files.keys(), search) : visibleRows(tree, open)),
    [tree, open, search],
  );
  const at = rows.findIndex(({ path }) => path === selected);
  const first = Math.max(0, Math.min(topRow - 10, rows.length - DRAWN_ROWS));

  useEffect(() => setOpen((before) => new Set([...before, ...parentFolders(selected)])), [selected]);
  useEffect(() => {
    if (!box.current) return;
    const { scrollTop, clientHeight } = box.current;
    box.current.scrollTop = Math.min(at * ROW_PX, Math.max(scrollTop, (at + 1) * ROW_PX - clientHeight));
  }, [at, search]);

  function choose(row?: TreeRow, toggles = false) {
    if (!row) return;
    if (row.isFolder && toggles) setOpen(open.symmetricDifference(new Set([row.path])));
    onSelect(row.path);
  }

  function onKeyDown(event: KeyboardEvent) {
    const row = rows[at];
    const isOpen = open.has(selected);
    const keys: Record<string, () => void> = {
      ArrowDown: () => choose(rows[at + 1]),
      ArrowUp: () => choose(rows[at - 1]),
      ArrowRight: () => choose(row, !isOpen),
      ArrowLeft: () => choose(isOpen ? row : rows.find(({ path }) => path === parentFolders(selected).at(-1)), isOpen),
      Enter: () => choose(row, true),
      Home: () => choose(rows[0]),
      End: () => choose(rows.at(-1)),
    };
    if (!keys[event.key]) return;
    event.preventDefault();
    keys[event.key]?.();
  }

  return (
    <>
      <SearchBox label="Find a file" onChange={setSearch} />
      {rows.length === 0 && <small>{search ? "No file matches." : "No files yet."}</small>}
      <div
        ref={box}
        class="tree"
        role="tree"
        aria-label="Files"
        tabIndex={0}
        hidden={rows.length === 0}
        aria-activedescendant={at >= first && at < first + DRAWN_ROWS ? `${id}-${at}` : undefined}
        onScroll={({ currentTarget }) => setTopRow(Math.floor(currentTarget.scrollTop / ROW_PX))}
        onKeyDown={onKeyDown}
        onClick={({ target }) =>
          choose(rows[Number((target as Element).closest<HTMLElement>("[data-row]")?.dataset.row)], true)
        }
      >
        <div style={{ height: `${rows.length * ROW_PX}px`, paddingTop: `${first * ROW_PX}px` }}>
          {rows.slice(first, first + DRAWN_ROWS).map(({ path, name, depth, isFolder }, offset) => (
            // biome-ignore lint/a11y/useFocusableInteractive: the tree keeps the focus, and names its active row.
            <div
              key={path}
              id={`${id}-${first + offset}`}
              data-row={first + offset}
              role="treeitem"
              title={path}
              aria-level={depth + 1}
              aria-selected={path === selected}
              aria-expanded={isFolder ? open.has(path) : undefined}
              style={{ height: `${ROW_PX}px`, paddingLeft: `${0.5 + depth * 0.8}rem` }}
            >
              {!isFolder ? <File /> : open.has(path) ? <ChevronDown /> : <ChevronRight />}
              <span class="clipped">{name}</span>
              {changed.has(path) && <span class="dot" role="img" aria-label="changed" />}
            </div>
          ))}
        </div>
      </div>
    </>
  );
}
