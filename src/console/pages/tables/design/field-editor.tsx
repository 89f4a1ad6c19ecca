import { ArrowUp, X } from "lucide-preact";
import type { FieldType } from "../../../../contracts/tables/declaration.ts";
import { Button } from "../../../components/button.tsx";
import { Checkbox, Field, Select, TextArea } from "../../../components/fields.tsx";
import { YES_OR_NO } from "../../../components/value-field.tsx";
import { useCatalog } from "../catalog.ts";
import { tableTitle } from "../table.ts";
import { type FieldDraft, FLAGS, OPTIONS, type Option, optionText, withType } from "./draft.ts";

const TYPE_NAMES: Record<FieldType, string> = {
  text: "Text",
  integer: "Whole number",
  decimal: "Decimal number",
  boolean: "Yes or no",
  date: "Date",
  timestamp: "Date and time",
  choice: "Choice",
  json: "JSON",
  file: "File",
  reference: "Reference",
  sequence: "Numbered sequence",
};

const LABELS: Record<Option, string> = {
  label: "Label",
  description: "Help text",
  default: "Default",
  required: "Required",
  unique: "Unique",
  indexed: "Indexed",
  min: "Least value",
  max: "Greatest value",
  minLength: "Fewest characters",
  maxLength: "Most characters",
  scale: "Digits after the point",
  choices: "Choices",
  maxBytes: "Largest size in bytes",
  table: "Refers to",
  format: "Format",
  digits: "Digits",
};

const EXAMPLES: Partial<Record<FieldType, string>> = { date: "2026-12-31", timestamp: "2026-12-31T09:30Z" };
/** A field of their type means nothing without these. */
const ESSENTIAL: Option[] = ["choices", "table", "format"];

interface Props {
  field: FieldDraft;
  onChange(field: FieldDraft): void;
}

function OptionInput({ field, option, onChange: change }: Props & { option: Option }) {
  const { tables } = useCatalog();
  const initial = optionText(field, option);
  const label = LABELS[option];
  const onChange = (text: string) => change({ ...field, edits: { ...field.edits, [option]: text } });
  const shared = { label, initial, onChange };
  if (FLAGS.includes(option)) {
    return <Checkbox label={label} checked={initial === "true"} onChange={(isOn) => onChange(isOn ? "true" : "")} />;
  }
  if (option === "choices") return <TextArea {...shared} hint="One on each line." />;
  if (option === "table") {
    const options = [...tables.values()].map((table) => ({ value: table.name, label: tableTitle(table) }));
    return <Select {...shared} options={[{ value: "", label: "Choose…" }, ...options]} />;
  }
  if (option === "default" && field.type === "boolean") {
    return <Select {...shared} options={[{ value: "", label: "None" }, ...YES_OR_NO]} />;
  }
  const example = EXAMPLES[field.type];
  const placeholders: Partial<Record<Option, string>> = {
    format: "PO/{year}/{number}",
    min: example,
    max: example,
    default: example && `now, or ${example}`,
  };
  return <Field {...shared} optional placeholder={placeholders[option]} />;
}

export function Marked({ problems }: { problems: string[] }) {
  return problems.map((problem) => (
    <small key={problem} class="value-problem">
      {problem}
    </small>
  ));
}

interface EditorProps extends Props {
  place: number;
  problems: string[];
  onMoveUp(): void;
  onRemove(): void;
}

export function FieldEditor({ place, problems, onMoveUp, onRemove, ...props }: EditorProps) {
  const { field, onChange } = props;
  const { name, type, stored } = field;
  const all: readonly Option[] = OPTIONS[type];
  const inputs = (options: Option[]) =>
    options.map((option) => <OptionInput key={`${type} ${option}`} {...props} option={option} />);
  const others = all.filter((option) => !FLAGS.includes(option) && !ESSENTIAL.includes(option));
  const set = others.filter((option) => optionText(field, option)).map((option) => LABELS[option].toLowerCase());

  return (
    <fieldset class="part value-field">
      <legend class="unseen">Field {place + 1}</legend>
      <div class="stack">
        <div class="part-fields">
          <Field
            label="Name"
            name="field"
            initial={name}
            focus={!stored && place > 0}
            hint={stored && stored.name !== name && `Renamed from ${stored.name}. Its values are kept.`}
            onChange={(text) => onChange({ ...field, name: text.trim() })}
          />
          <Select
            label="Type"
            initial={type}
            options={Object.entries(TYPE_NAMES).map(([value, label]) => ({ value, label }))}
            onChange={(chosen) => onChange(withType(field, chosen as FieldType))}
          />
          {inputs(all.filter((option) => ESSENTIAL.includes(option)))}
        </div>
        <div class="row ticks">{inputs(all.filter((option) => FLAGS.includes(option)))}</div>
        <details>
          <summary>More options{set.length > 0 && `: ${set.join(", ")}`}</summary>
          <div class="part-fields">{inputs(others)}</div>
        </details>
        <Marked problems={problems} />
      </div>
      <div class="part-actions">
        <Button kind="quiet" isSmall icon={X} label={`Remove field ${name || place + 1}`} onClick={onRemove} />
        {place > 0 && (
          <Button kind="quiet" isSmall icon={ArrowUp} label={`Move ${name || place + 1} up`} onClick={onMoveUp} />
        )}
      </div>
    </fieldset>
  );
}
