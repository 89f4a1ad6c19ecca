import { useState } from "preact/hooks";
import type { Column } from "../../../../contracts/tables/columns.ts";
import { type Operator, operatorsFor, readFilter } from "../../../../contracts/tables/filter.ts";
import { FormDialog } from "../../../components/dialog.tsx";
import { Field, Select, TextArea } from "../../../components/fields.tsx";
import { ValueInput } from "../form/input.tsx";
import { fromText } from "../form/texts.ts";
import { fieldsFirst, isPerson, type Table, titleOf } from "../table.ts";
import { operatorWords } from "./chips.tsx";
import { filterStep, type Step } from "./steps.ts";

type Choice = Operator | "hasValue";

const WITHOUT_VALUE: Choice[] = ["isNull", "hasValue", "isMe"];

/** Of the operators that the API takes for a column, those that make sense to a person. */
function choicesFor(column: Column): Choice[] {
  const { field, valueType, isRequired } = column;
  const presence: Choice[] = isRequired && valueType !== "json" ? [] : ["isNull", "hasValue"];
  if (isPerson(column)) return ["isMe", "eq", "ne"];
  if (field?.type === "file") return ["hasValue", "isNull"];
  if (field?.type === "reference" || valueType === "boolean" || valueType === "uuid") return ["eq", "ne", ...presence];
  if (valueType === "timestamp") return ["gte", "lt", ...presence];
  if (field?.type === "choice") return ["eq", "ne", "in", "notIn", ...presence];
  return [...operatorsFor(column).filter((operator) => !WITHOUT_VALUE.includes(operator)), ...presence];
}

/** In a JSON field, 3 and true are what they look like, and any other word is text. */
function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function testOf(column: Column, choice: Choice, text: string) {
  if (choice === "hasValue") return { isNull: false };
  if (WITHOUT_VALUE.includes(choice)) return { [choice]: true };
  if (text === "") throw new Error("Give a value to compare with.");
  if (choice === "contains" || choice === "startsWith") return { [choice]: text };
  const read = (one: string) => (column.valueType === "json" ? jsonOrText(one) : fromText(column, one));
  return { [choice]: choice === "in" || choice === "notIn" ? text.split("\n").filter(Boolean).map(read) : read(text) };
}

interface Props {
  table: Table;
  onAdd(step: Step): void;
  onClose(): void;
}

export function FilterDialog({ table, onAdd, onClose }: Props) {
  const columns = fieldsFirst(table);
  const [{ name, chosen, text }, setState] = useState({ name: "", chosen: "", text: "" });
  const column = table.columns.get(name) ?? (columns[0] as Column);
  const choices = choicesFor(column);
  const choice = choices.find((each) => each === chosen) ?? (choices[0] as Choice);
  const isList = choice === "in" || choice === "notIn";
  const setText = (text: string) => setState({ name, chosen, text });

  async function add(field: (name: string) => string) {
    const filter = { [[column.name, field("key").trim()].filter(Boolean).join(".")]: testOf(column, choice, text) };
    readFilter(table, filter);
    onAdd(filterStep(filter));
  }

  return (
    <FormDialog title="Filter the rows" action="Add filter" onSubmit={add} onClose={onClose}>
      <Select
        label="Field"
        initial={column.name}
        options={columns.map((each) => ({ value: each.name, label: titleOf(each) }))}
        onChange={(name) => setState({ name, chosen: "", text: "" })}
      />
      {column.valueType === "json" && <Field label="Key" name="key" optional hint="Such as water.source" />}
      <Select
        label="Condition"
        initial={choice}
        options={choices.map((value) => ({
          value,
          label: value === "hasValue" ? "has a value" : operatorWords(column, value),
        }))}
        onChange={(chosen) => setState({ name, chosen, text: isList ? "" : text })}
      />
      {isList && (
        <TextArea key={name + choice} label="Values" hint="One on each line." initial={text} onChange={setText} />
      )}
      {!isList && !WITHOUT_VALUE.includes(choice) && (
        <ValueInput key={name} label="Value" {...{ table, column, text }} onText={setText} />
      )}
    </FormDialog>
  );
}
