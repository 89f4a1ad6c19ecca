import type { ComponentChildren } from "preact";
import { useId, useRef } from "preact/hooks";
import { formatBytes } from "../../../../contracts/limits.ts";
import type { Column } from "../../../../contracts/tables/columns.ts";
import { type Option, YES_OR_NO } from "../../../components/value-field.tsx";
import { useCatalog } from "../catalog.ts";
import { isPerson, may, type Table, titleOf } from "../table.ts";
import { FileInput } from "./file-input.tsx";
import { Picker } from "./picker.tsx";
import { defaultsToNow, LOCAL_TIME, type Texts, writableFields } from "./texts.ts";

/** Text that may be longer than this gets several lines. */
const LINE_LENGTH = 200;

/** What ties a control to its label and its notes. */
export interface Naming {
  id: string;
  name: string;
  "aria-describedby": string;
  "aria-invalid": true | undefined;
}

interface ControlProps {
  table: Table;
  column: Column;
  text: string;
  onText(text: string): void;
}

function optionsOf(column: Column, people: Map<string, string>): Option[] | undefined {
  if (column.field?.type === "choice") return column.field.choices.map((value) => ({ value, label: value }));
  if (isPerson(column)) return [...people].map(([value, label]) => ({ value, label }));
  return column.valueType === "boolean" ? YES_OR_NO : undefined;
}

function Control({ table, column, naming, text, onText }: ControlProps & { naming: Naming }) {
  const { tables, people } = useCatalog();
  const { field, valueType } = column;
  // An input would drop the line breaks.
  const hasLines = useRef(false);
  hasLines.current ||= /[\r\n]/.test(text);
  const target = field?.type === "reference" ? tables.get(field.table) : undefined;
  if (target && may(target, "list")) return <Picker {...{ target, naming, text, onText }} />;
  if (field?.type === "file") return <FileInput {...{ table, naming, text, onText }} column={{ ...column, field }} />;

  const shared = {
    ...naming,
    value: text,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => onText(currentTarget.value),
  };
  const options = optionsOf(column, people);
  if (options) {
    return (
      <select {...shared}>
        <option value="">{column.isRequired ? "Choose…" : "Not set"}</option>
        {options.map(({ value, label }) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
    );
  }
  if (valueType === "json") return <textarea {...shared} class="mono" rows={3} spellcheck={false} />;
  if (hasLines.current || (field?.type === "text" && (field.maxLength ?? 0) > LINE_LENGTH)) {
    return <textarea {...shared} rows={3} />;
  }
  if (valueType === "date") return <input {...shared} type="date" />;
  if (valueType === "timestamp") return <input {...shared} type="datetime-local" step={1} />;
  // Not a number input, which rounds long decimals and changes under the mouse wheel.
  return (
    <input {...shared} type="text" autoComplete="off" placeholder={target && `The id of a row of ${target.name}`} />
  );
}

interface InputProps extends ControlProps {
  label: ComponentChildren;
  hint?: string;
  problem?: string;
  children?: ComponentChildren;
}

export function ValueInput({ label, hint, problem, children, ...control }: InputProps) {
  const id = useId();
  const { name, valueType } = control.column;
  const hints = [hint, valueType === "timestamp" && LOCAL_TIME].filter(Boolean).join(" ");
  const naming: Naming = { id, name, "aria-describedby": `${id}-notes`, "aria-invalid": problem ? true : undefined };
  return (
    <div class="field value-field">
      <label for={id}>{label}</label>
      <Control {...control} naming={naming} />
      <div id={`${id}-notes`} class="value-notes">
        {problem && <small class="value-problem">{problem}</small>}
        {hints && <small>{hints}</small>}
        {children}
      </div>
    </div>
  );
}

function hintOf(column: Column, isNew: boolean): string {
  const { field } = column;
  return [
    field?.description,
    field?.type === "json" && "JSON.",
    field?.type === "file" && field.maxBytes && `Up to ${formatBytes(field.maxBytes)}.`,
    isNew && defaultsToNow(column) && `Leave it empty for ${field?.type === "date" ? "today, by UTC" : "now"}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

interface FieldsProps {
  table: Table;
  texts: Texts;
  isNew: boolean;
  onText(name: string, text: string): void;
  /** The message goes on from the field's name. */
  problemOf(name: string): string | undefined;
  noteOf?(column: Column): ComponentChildren;
}

/** The inputs of one row. */
export function RowFields({ table, texts, isNew, onText, problemOf, noteOf }: FieldsProps) {
  return writableFields(table).map((column) => {
    const { name } = column;
    const problem = problemOf(name);
    const isRequired = column.isRequired && !(isNew && defaultsToNow(column));
    return (
      <ValueInput
        key={name}
        {...{ table, column }}
        label={
          <>
            {titleOf(column)} {isRequired && <small>required</small>}
          </>
        }
        hint={hintOf(column, isNew)}
        problem={problem && `${titleOf(column)} ${problem}.`}
        text={texts[name] ?? ""}
        onText={(text) => onText(name, text)}
      >
        {noteOf?.(column)}
      </ValueInput>
    );
  });
}
