import { useState } from "preact/hooks";
import type { Column } from "../../../../contracts/tables/columns.ts";
import { Refused } from "../../../api/request.ts";
import { Button } from "../../../components/button.tsx";
import { FormDialog } from "../../../components/dialog.tsx";
import { toast } from "../../../components/toast.tsx";
import { useCatalog } from "../catalog.ts";
import { readById } from "../rows.ts";
import { may, type Row, rowName, type Table, titleOf } from "../table.ts";
import { ValueOrEmpty } from "../value.tsx";
import { RowFields } from "./input.tsx";
import { useSaving } from "./saving.ts";
import { merge, textsOf, toText, writableFields } from "./texts.ts";

interface Props {
  table: Table;
  row: Row;
  onSaved(): void;
  onClose(): void;
}

export function EditDialog({ table, row, onSaved, onClose }: Props) {
  const { slug, people } = useCatalog();
  const { save, problemOf } = useSaving(table);
  const [{ base, texts, clashes }, setState] = useState({
    base: row,
    texts: textsOf(table, row),
    clashes: [] as string[],
  });
  const [isGone, setGone] = useState(false);
  const onText = (name: string, text: string) =>
    setState((state) => ({ ...state, texts: { ...state.texts, [name]: text } }));

  /** Carries the typing over to the row as it is now, and says what to do next. */
  async function catchUp(): Promise<string> {
    const [latest] = await readById(slug, table, [String(row.id)]);
    if (!latest) {
      setGone(may(table, "create"));
      const way = may(table, "create") ? "You can add it as a new row." : "Copy what you need before you close this.";
      return `This row was deleted, or you may no longer see it. What you typed is kept. ${way}`;
    }
    const [before, theirs] = [textsOf(table, base), textsOf(table, latest)];
    setState((state) => ({ base: latest, ...merge(before, state.texts, theirs) }));
    const changed = writableFields(table).filter(({ name }) => before[name] !== theirs[name]);
    const who = people.get(String(latest.updatedBy)) ?? "Someone";
    const what = changed.map(titleOf).join(", ") || "this row";
    return `${who} changed ${what} while you were editing. The form now has their changes and yours. Check it, and save again.`;
  }

  async function submit() {
    try {
      await save([{ key: 0, texts, base: isGone ? undefined : base }]);
    } catch (error) {
      const isOutdated = error instanceof Refused && ["VERSION_CONFLICT", "ROW_NOT_FOUND"].includes(error.code ?? "");
      throw isOutdated ? new Error(await catchUp()) : error;
    }
    toast("The row is saved.");
    onSaved();
  }

  function noteOf(column: Column) {
    const theirs = toText(column, base[column.name]);
    if (!clashes.includes(column.name) || theirs === texts[column.name]) return null;
    return (
      <div class="notice warning">
        <span>
          Saving replaces their value: <ValueOrEmpty column={column} value={base[column.name]} />
        </span>
        <Button isSmall label={`Use theirs for ${titleOf(column)}`} onClick={() => onText(column.name, theirs)}>
          Use theirs
        </Button>
      </div>
    );
  }

  return (
    <FormDialog
      title={`Edit ${rowName(table, row)}`}
      action={isGone ? "Add as a new row" : "Save"}
      onSubmit={submit}
      onClose={onClose}
    >
      <RowFields {...{ table, texts, onText, noteOf }} isNew={isGone} problemOf={(name) => problemOf(0, name)} />
    </FormDialog>
  );
}
