import { Plus, X } from "lucide-preact";
import { useRef, useState } from "preact/hooks";
import { LIMITS } from "../../../../contracts/limits.ts";
import { Button } from "../../../components/button.tsx";
import { FormDialog } from "../../../components/dialog.tsx";
import { toast } from "../../../components/toast.tsx";
import { amountOf, type Table } from "../table.ts";
import { RowFields } from "./input.tsx";
import { type Line, useSaving } from "./saving.ts";
import { newTexts, sumOf, type Texts, writableFields } from "./texts.ts";

/** The lines of an entry mostly share their time, and whatever it must balance by. */
function nextTexts(table: Table, last: Texts | undefined): Texts {
  const { balanced } = table.declaration;
  const carried = writableFields(table).filter(
    ({ name, valueType }) =>
      valueType === "date" || valueType === "timestamp" || (Array.isArray(balanced) && balanced.includes(name)),
  );
  return { ...newTexts(table), ...(last && Object.fromEntries(carried.map(({ name }) => [name, last[name] ?? ""]))) };
}

/** A new row, or for a ledger an entry of several lines. */
export function AddDialog({ table, onSaved, onClose }: { table: Table; onSaved?(): void; onClose(): void }) {
  const amount = amountOf(table.declaration);
  const { balanced } = table.declaration;
  const { save, problemOf } = useSaving(table);
  const [lines, setLines] = useState<Line[]>(() =>
    (balanced ? [0, 1] : [0]).map((key) => ({ key, texts: newTexts(table) })),
  );
  const lastKey = useRef(1);

  async function submit() {
    await save(lines);
    toast(amount ? "The entry is added." : "The row is added.");
    onSaved?.();
  }

  const fieldsFor = ({ key, texts }: Line) => (
    <RowFields
      isNew
      {...{ table, texts }}
      problemOf={(name) => problemOf(key, name)}
      onText={(name, text) =>
        setLines((all) =>
          all.map((line) => (line.key === key ? { key, texts: { ...line.texts, [name]: text } } : line)),
        )
      }
    />
  );
  if (!amount) {
    return (
      <FormDialog title="New row" action="Add row" onSubmit={submit} onClose={onClose}>
        {lines.map(fieldsFor)}
      </FormDialog>
    );
  }

  const addLine = () => setLines([...lines, { key: ++lastKey.current, texts: nextTexts(table, lines.at(-1)?.texts) }]);
  const lead = `Its lines are saved together, and never change.${balanced ? " They must sum to zero." : ""}`;
  return (
    <FormDialog kind="wide" title="New entry" lead={lead} action="Add entry" onSubmit={submit} onClose={onClose}>
      {lines.map((line, place) => (
        <fieldset key={line.key} class="part">
          <legend>Line {place + 1}</legend>
          <div class="part-fields">{fieldsFor(line)}</div>
          {lines.length > 1 && (
            <Button
              kind="quiet"
              isSmall
              icon={X}
              label={`Remove line ${place + 1}`}
              onClick={() => setLines(lines.toSpliced(place, 1))}
            />
          )}
        </fieldset>
      ))}
      <div class="spread">
        <Button icon={Plus} isDisabled={lines.length >= LIMITS.batchChanges} onClick={addLine}>
          Add a line
        </Button>
        <p role="status">
          Sum: <b>{sumOf(lines.map(({ texts }) => texts[amount] ?? ""))}</b>
        </p>
      </div>
    </FormDialog>
  );
}
