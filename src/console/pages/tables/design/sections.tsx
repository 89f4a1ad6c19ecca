import { Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import { LIMITS } from "../../../../contracts/limits.ts";
import { type Declaration, OPERATIONS, type Operation } from "../../../../contracts/tables/declaration.ts";
import { Button } from "../../../components/button.tsx";
import { Checkbox, Field, Select, TextArea } from "../../../components/fields.tsx";
import { showJson } from "../../../components/json.ts";
import { Section } from "../../../components/layout.tsx";
import { amountField, type Draft, newField, summable } from "./draft.ts";
import { FieldEditor, Marked } from "./field-editor.tsx";

export interface SectionProps {
  draft: Draft;
  change(part: Partial<Draft>): void;
  /** The problems at this path of the declaration, or under it. */
  problemsAt(path: string): string[];
}

const KINDS = [
  { value: "simple", label: "Simple: each row as it is now" },
  { value: "history", label: "History: every change is kept" },
  { value: "ledger", label: "Ledger: entries that never change" },
];
const KEYS = [
  { value: "uuid", label: "UUIDs" },
  { value: "serial", label: "Numbers: 1, 2, 3" },
];

export function General({ draft, change, problemsAt }: SectionProps) {
  const { name, stored, settings } = draft;
  const set = (part: Draft["settings"]) => change({ settings: { ...settings, ...part } });
  const isRenamed = stored && stored.name !== name;
  return (
    <Section title="Table">
      <div class="part-fields value-field">
        <div class="field">
          <Field
            label="Table name"
            name="name"
            initial={name}
            hint={isRenamed ? `Its rows are kept. Code that uses ${stored.name} must change.` : "As code will call it."}
            onChange={(text) => change({ name: text.trim() })}
          />
          <Marked problems={problemsAt("name")} />
        </div>
        <Field
          label="Table label"
          optional
          initial={settings.label}
          hint="As people will see it."
          onChange={(text) => set({ label: text || undefined })}
        />
        <Select
          label="Kind"
          options={KINDS}
          initial={settings.kind ?? "simple"}
          onChange={(kind) => set({ kind: kind as Declaration["kind"] })}
        />
        <Select
          label="Row ids"
          options={KEYS}
          initial={settings.key ?? "uuid"}
          onChange={(key) => set({ key: key as Declaration["key"] })}
        />
      </div>
      <TextArea
        label="Description"
        optional
        rows={2}
        initial={settings.description}
        onChange={(text) => set({ description: text || undefined })}
      />
    </Section>
  );
}

export function Fields({ draft: { fields }, change, problemsAt }: SectionProps) {
  return (
    <Section title="Fields" lead="Every row also has an id, a version, and who added and changed it, and when.">
      {fields.map((field, place) => (
        <FieldEditor
          key={field.key}
          {...{ field, place }}
          problems={problemsAt(`fields.${field.name}`)}
          onChange={(changed) => change({ fields: fields.with(place, changed) })}
          onMoveUp={() => change({ fields: fields.toSpliced(place, 1).toSpliced(place - 1, 0, field) })}
          onRemove={() => change({ fields: fields.toSpliced(place, 1) })}
        />
      ))}
      <div class="row">
        <Button
          icon={Plus}
          isDisabled={fields.length >= LIMITS.tableFields}
          onClick={() => change({ fields: [...fields, newField()] })}
        >
          Add a field
        </Button>
      </div>
    </Section>
  );
}

export function Ledger({ draft, change, problemsAt }: SectionProps) {
  const amount = amountField(draft);
  const each = Array.isArray(draft.balanced) ? draft.balanced : [];
  function balanceBy(key: string, isOn: boolean) {
    const keys = isOn ? [...each, key] : each.filter((other) => other !== key);
    change({ balanced: keys.length > 0 ? keys : true });
  }
  return (
    <Section title="Ledger">
      <Select
        label="Amount"
        hint="The required number that is summed into balances."
        initial={amount?.key}
        options={summable(draft).map(({ key, name }) => ({ value: key, label: name }))}
        onChange={(key) => change({ amount: key })}
      />
      <Checkbox
        label="Each entry must sum to zero"
        checked={Boolean(draft.balanced)}
        onChange={(isOn) => change({ balanced: isOn || undefined })}
      />
      {draft.balanced && (
        <div class="row ticks">
          {draft.fields
            .filter((field) => field !== amount && field.name)
            .map(({ key, name }) => (
              <Checkbox
                key={key}
                label={`For each ${name}`}
                checked={each.includes(key)}
                onChange={(isOn) => balanceBy(key, isOn)}
              />
            ))}
        </div>
      )}
      <Marked problems={[...problemsAt("amount"), ...problemsAt("balanced")]} />
    </Section>
  );
}

const PRESETS: Record<string, Declaration["rules"]> = {
  "Viewers read every row": undefined,
  "Viewers add rows, and see and edit their own": { viewer: { read: "own", create: true, update: "own" } },
  "Viewers add rows, see all, and edit their own": { viewer: { read: true, create: true, update: "own" } },
  "Viewers add rows, and see none": { viewer: { create: true } },
  "Viewers have no access": { viewer: {} },
};
const presetText = (name: string): string => (PRESETS[name] ? showJson(PRESETS[name]) : "");
const CUSTOM = "Other rules, in JSON";

const OPERATION_NAMES: Record<Operation, string> = {
  get: "Read a row",
  list: "List",
  aggregate: "Group",
  create: "Add",
  update: "Edit",
  delete: "Delete",
};

export function Access({ draft: { rules, settings }, change, problemsAt }: SectionProps) {
  const [preset, setPreset] = useState(Object.keys(PRESETS).find((name) => presetText(name) === rules) ?? CUSTOM);
  const enabled = settings.operations ?? OPERATIONS;
  const possible = OPERATIONS.filter((each) => settings.kind !== "ledger" || (each !== "update" && each !== "delete"));
  function enable(operation: Operation, isOn: boolean) {
    const next = possible.filter((each) => (each === operation ? isOn : enabled.includes(each)));
    change({ settings: { ...settings, operations: next.length === possible.length ? undefined : next } });
  }

  return (
    <Section
      title="Who may do what"
      lead="Unless a rule names them, editors may do everything. No rule binds an admin."
    >
      <Select
        label="Rules"
        initial={preset}
        options={[...Object.keys(PRESETS), CUSTOM].map((name) => ({ value: name, label: name }))}
        onChange={(name) => {
          setPreset(name);
          if (name !== CUSTOM) change({ rules: presetText(name) });
        }}
      />
      <div class="field value-field" hidden={preset !== CUSTOM}>
        {preset === CUSTOM && (
          <TextArea
            label="Rules in JSON"
            name="rules"
            isCode
            optional
            rows={9}
            initial={rules}
            hint={`For "viewer" or "editor": each of read, create, update and delete is true, false, "own" or a filter.`}
            onChange={(text) => change({ rules: text })}
          />
        )}
        <Marked problems={problemsAt("rules")} />
      </div>
      <fieldset>
        <legend>Enabled, for everyone</legend>
        <div class="row ticks">
          {possible.map((operation) => (
            <Checkbox
              key={operation}
              label={OPERATION_NAMES[operation]}
              checked={enabled.includes(operation)}
              onChange={(isOn) => enable(operation, isOn)}
            />
          ))}
        </div>
      </fieldset>
    </Section>
  );
}
