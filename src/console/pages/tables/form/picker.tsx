import { X } from "lucide-preact";
import type { TargetedKeyboardEvent } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useLiveLoad } from "../../../api/live.ts";
import { Button } from "../../../components/button.tsx";
import { useCatalog } from "../catalog.ts";
import { listRows } from "../rows.ts";
import { namingField, type Row, rowName, type Table } from "../table.ts";
import { useRowName } from "../value.tsx";
import type { Naming } from "./input.tsx";

const SHOWN = 20;

interface Props {
  target: Table;
  naming: Naming;
  /** The id of the chosen row. */
  text: string;
  onText(id: string): void;
}

async function find(slug: string, target: Table, search: string) {
  const field = namingField(target);
  const asked = { slug, table: target.name, first: SHOWN };
  // A search looks only at text, and a row with none is known by its number.
  const isNumber = !field && target.declaration.key === "serial" && /^\d{1,15}$/.test(search);
  const selection = isNumber ? { filter: { id: search } } : { search };
  return { search, ...(await listRows({ ...asked, ...selection, sort: [field ?? "-id"] })) };
}

/** A combobox, as ARIA describes it: the focus stays in the input, and the arrow keys move through the rows. */
export function Picker({ target, naming, text, onText }: Props) {
  const { slug } = useCatalog();
  /** Undefined while the list is closed. */
  const [typed, setTyped] = useState<string>();
  const [active, setActive] = useState(0);
  const [picked, setPicked] = useState<Row>();
  const name = useRowName(target.name, text, String(picked?.id) === text ? picked : undefined);
  const search = typed?.trim();
  const load = useLiveLoad(
    async () => (search === undefined ? null : find(slug, target, search)),
    JSON.stringify([search]),
  );
  const found = search !== undefined && load.data?.search === search ? load.data : undefined;
  const rows = found?.rows ?? [];
  const optionId = (place: number) => `${naming.id}-${place}`;
  useEffect(() => void document.getElementById(optionId(active))?.scrollIntoView({ block: "nearest" }), [active]);

  function open(next: string) {
    setTyped(next);
    setActive(0);
  }

  function pick(row: Row | undefined) {
    if (!row) return;
    setPicked(row);
    setTyped(undefined);
    onText(String(row.id));
  }

  function clear() {
    onText("");
    document.getElementById(naming.id)?.focus();
  }

  function onKeyDown(event: TargetedKeyboardEvent<HTMLInputElement>) {
    const keys: Record<string, () => void> =
      typed === undefined
        ? { ArrowDown: () => open("") }
        : {
            ArrowDown: () => setActive(Math.max(0, Math.min(active + 1, rows.length - 1))),
            ArrowUp: () => setActive(Math.max(active - 1, 0)),
            Enter: () => pick(rows[active]),
            Escape: () => setTyped(undefined),
          };
    if (!keys[event.key]) return;
    // Enter would send the form, and Escape would close its dialog.
    event.preventDefault();
    keys[event.key]?.();
  }

  const status = found
    ? rows.length === 0
      ? "Nothing matches."
      : found.nextCursor && "Type to find others."
    : "Searching…";
  return (
    <div class="picker control">
      <input
        {...naming}
        type="text"
        role="combobox"
        autoComplete="off"
        aria-autocomplete="list"
        aria-expanded={rows.length > 0}
        aria-controls={`${naming.id}-list`}
        aria-activedescendant={rows[active] && optionId(active)}
        placeholder={name || "Search…"}
        value={typed ?? name}
        onClick={() => typed === undefined && open("")}
        onFocus={({ currentTarget }) => currentTarget.select()}
        onBlur={() => setTyped(undefined)}
        onKeyDown={onKeyDown}
        onInput={({ currentTarget: { value } }) => {
          open(value);
          if (value === "") onText("");
        }}
      />
      {text && <Button kind="quiet" isSmall icon={X} label={`Clear ${name}`} onClick={clear} />}
      <div class="picker-list" hidden={typed === undefined}>
        <div
          id={`${naming.id}-list`}
          role="listbox"
          aria-label="Matches"
          tabIndex={-1}
          hidden={rows.length === 0}
          onMouseDown={(event) => event.preventDefault()}
        >
          {rows.map((row, place) => (
            // biome-ignore lint/a11y/useKeyWithClickEvents: the input takes the keys
            <div
              key={row.id}
              id={optionId(place)}
              role="option"
              tabIndex={-1}
              class="menu-item"
              aria-selected={place === active}
              onClick={() => pick(row)}
            >
              <span class="clipped">{rowName(target, row)}</span>
              {target.isBuiltIn && row.id !== row.name && <small>{row.id}</small>}
            </div>
          ))}
        </div>
        <small role="status">{load.problem ?? status}</small>
      </div>
    </div>
  );
}
