import { ArrowDownUp, Clock, Group, ListFilter, type LucideIcon } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { PERIODS, readGroupings } from "../../../../contracts/tables/view.ts";
import { FormDialog } from "../../../components/dialog.tsx";
import { DialogButton } from "../../../components/dialog-button.tsx";
import { Field, Select } from "../../../components/fields.tsx";
import { Menu, MenuItem } from "../../../components/menu.tsx";
import { instantOf, LOCAL_TIME } from "../form/texts.ts";
import { fieldsFirst, isSortable, may, type Table, titleOf } from "../table.ts";
import { FilterDialog } from "./filter-dialog.tsx";
import { type Step, type View, without, withSteps } from "./steps.ts";

const TYPING_MS = 250;

function Search({ search = "", onSearch }: { search?: string; onSearch(text: string): void }) {
  const [text, setText] = useState(search);
  const latest = useRef(onSearch);
  latest.current = onSearch;
  // Its chip was removed, or the Back button was pressed.
  useEffect(() => setText((typed) => (typed.trim() === search ? typed : search)), [search]);
  useEffect(() => {
    if (text.trim() === search) return;
    const timer = setTimeout(() => latest.current(text.trim()), TYPING_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return (
    <input
      type="search"
      aria-label="Search rows"
      placeholder="Search rows"
      value={text}
      onInput={(event) => setText(event.currentTarget.value)}
    />
  );
}

interface DialogProps {
  table: Table;
  onAdd(step: Step): void;
  onClose(): void;
}

function GroupDialog({ table, onAdd, onClose }: DialogProps) {
  const columns = fieldsFirst(table).filter(({ name, field }) => name !== "id" && field?.type !== "file");
  const [name, setName] = useState(columns[0]?.name ?? "");
  const valueType = table.columns.get(name)?.valueType;

  async function add(field: (name: string) => string) {
    const [key, period] = [field("key").trim(), field("period")];
    const text = name + (key && `.${key}`) + (period && `:${period}`);
    readGroupings(table, [text]);
    onAdd({ kind: "group", text });
  }

  return (
    <FormDialog title="Group the rows" action="Group" onSubmit={add} onClose={onClose}>
      <Select
        label="Field"
        initial={name}
        options={columns.map((column) => ({ value: column.name, label: titleOf(column) }))}
        onChange={setName}
      />
      {valueType === "json" && <Field label="Key" name="key" hint="Such as water.source" />}
      {(valueType === "date" || valueType === "timestamp") && (
        <Select
          label="Period"
          name="period"
          hint={valueType === "timestamp" && "Periods begin at midnight in UTC."}
          options={PERIODS.map((period) => ({ value: period, label: `By ${period}` }))}
        />
      )}
    </FormDialog>
  );
}

function AsOfDialog({ onAdd, onClose }: Omit<DialogProps, "table">) {
  return (
    <FormDialog
      title="See the table as it was"
      action="Show"
      onSubmit={async (field) => onAdd({ kind: "asOf", text: instantOf("Time", field("time")) })}
      onClose={onClose}
    >
      <Field label="Time" name="time" type="datetime-local" hint={LOCAL_TIME} />
    </FormDialog>
  );
}

const face = (Icon: LucideIcon, text: string) => (
  <>
    <Icon /> {text}
  </>
);

interface ToolsProps {
  table: Table;
  view: View;
  steps: Step[];
  /** @param isTyped Whether it follows a keystroke, which deserves no entry in the browser's history. */
  onSteps(steps: Step[], isTyped?: boolean): void;
}

export function Tools({ table, view, steps, onSteps }: ToolsProps) {
  const onAdd = (step: Step) => onSteps(withSteps(steps, step));
  const { search } = view.selection;
  function onSearch(text: string) {
    onSteps(text ? withSteps(steps, { kind: "search", text }) : without(steps, "search"), Boolean(search));
  }

  return (
    <div class="row grid-tools">
      <Search search={search} onSearch={onSearch} />
      <DialogButton icon={ListFilter} dialog={(onClose) => <FilterDialog {...{ table, onAdd, onClose }} />}>
        Filter
      </DialogButton>
      {may(table, "list") && view.groupBy.length === 0 && (
        <Menu label="Sort" class="button" face={face(ArrowDownUp, "Sort")}>
          <small>Choose a field again to reverse it.</small>
          {fieldsFirst(table)
            .filter(isSortable)
            .map((column) => (
              <MenuItem
                key={column.name}
                isChosen={view.sort.includes(column.name) || view.sort.includes(`-${column.name}`)}
                onClick={() =>
                  onAdd({ kind: "sort", text: (view.sort.includes(column.name) ? "-" : "") + column.name })
                }
              >
                {titleOf(column)}
              </MenuItem>
            ))}
        </Menu>
      )}
      {may(table, "aggregate") && (
        <DialogButton icon={Group} dialog={(onClose) => <GroupDialog {...{ table, onAdd, onClose }} />}>
          Group
        </DialogButton>
      )}
      {(table.declaration.kind ?? "simple") !== "simple" && (
        <DialogButton icon={Clock} dialog={(onClose) => <AsOfDialog {...{ onAdd, onClose }} />}>
          As of
        </DialogButton>
      )}
    </div>
  );
}
