import { Plus, X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Button } from "./button.tsx";

export interface Option {
  value: string;
  label: string;
}

/** How to ask for one value of a form that is made from a declaration. */
export interface ValueSpec {
  label: string;
  hint?: string | null;
  isRequired?: boolean;
  /** A list of options then has no blank, which would only stand for one of them. */
  hasDefault?: boolean;
  shape?: "one" | "list" | "pairs" | "ticks";
  input?: "text" | "lines" | "password";
  options?: Option[];
  placeholder?: string;
  /** Its inputs' texts in order, which is also what `values.getAll(name)` gives. */
  initial: string[];
  /** The id of a `datalist`. */
  suggestions?: string;
}

interface ValueFieldProps extends ValueSpec {
  name: string;
  problem?: string;
  onInput?(text: string): void;
  children?: ComponentChildren;
}

export const YES_OR_NO: Option[] = [
  { value: "true", label: "Yes" },
  { value: "false", label: "No" },
];

function Control({
  field,
  text = "",
  ...naming
}: {
  field: ValueFieldProps;
  text?: string;
  id?: string;
  "aria-label"?: string;
  "aria-describedby": string;
}) {
  const { name, options, input, placeholder, problem, suggestions, onInput } = field;
  const shared = { ...naming, name, "aria-invalid": problem ? true : undefined };
  if (options) {
    const isKnown = text === "" || options.some(({ value }) => value === text);
    return (
      <select {...shared}>
        {!(field.hasDefault && text) && <option value="">{field.isRequired ? "Choose…" : "Not set"}</option>}
        {[...options, ...(isKnown ? [] : [{ value: text, label: text }])].map(({ value, label }) => (
          // Not `selected`, which Preact would put back at each render.
          <option key={value} value={value} {...{ defaultSelected: value === text }}>
            {label}
          </option>
        ))}
      </select>
    );
  }
  // An input would drop the line breaks.
  if (input === "lines" || /[\r\n]/.test(text)) {
    return (
      <textarea {...shared} class="mono" rows={4} spellcheck={false} placeholder={placeholder} defaultValue={text} />
    );
  }
  return (
    <input
      {...shared}
      type={(input ?? "text") as "text"}
      autoComplete={input === "password" ? "new-password" : "off"}
      {...{ placeholder, list: suggestions as undefined }}
      defaultValue={text}
      onInput={(event) => onInput?.(event.currentTarget.value)}
      onFocus={(event) => onInput?.(event.currentTarget.value)}
    />
  );
}

function Rows({ field, notes }: { field: ValueFieldProps; notes: string }) {
  const { label, initial } = field;
  const parts = field.shape === "pairs" ? ["key", "value"] : ["item"];
  const given = initial.length / parts.length;
  const [rows, setRows] = useState(Array.from({ length: given }, (_, row) => row));
  const next = useRef(given);
  const box = useRef<HTMLDivElement>(null);
  const focusNext = useRef("");
  useLayoutEffect(() => {
    if (focusNext.current) box.current?.querySelector<HTMLElement>(focusNext.current)?.focus();
  }, [rows]);
  function change(changed: number[], focus: string) {
    focusNext.current = focus;
    setRows(changed);
  }

  return (
    <div ref={box} class="value-rows">
      {rows.map((row, place) => (
        <div key={row} class="control">
          {parts.map((part, column) => (
            <Control
              key={part}
              field={parts.length > 1 ? { ...field, placeholder: part } : field}
              text={initial[row * parts.length + column]}
              aria-label={`${label}, ${part} ${place + 1}`}
              aria-describedby={notes}
            />
          ))}
          <Button
            kind="quiet"
            isSmall
            icon={X}
            label={`Remove number ${place + 1} of ${label}`}
            onClick={() => change(rows.toSpliced(place, 1), ":scope > button")}
          />
        </div>
      ))}
      <Button
        isSmall
        icon={Plus}
        label={`Add to ${label}`}
        onClick={() => change([...rows, next.current++], "div:last-of-type > [name]")}
      >
        Add
      </Button>
    </div>
  );
}

/** Leaves all checking to the server, whose message for this field is `problem`. */
export function ValueField(field: ValueFieldProps) {
  const { name, label, hint, problem, isRequired, shape = "one", options, initial, children } = field;
  const id = useId();
  const notes = `${id}-notes`;
  const title = (
    <>
      {label} {isRequired && <small>required</small>}
    </>
  );
  const below = (
    <div id={notes} class="value-notes">
      {problem && <small class="value-problem">{problem}</small>}
      {hint && <small>{hint}</small>}
      {children}
    </div>
  );

  if (shape === "one") {
    return (
      <div class="field value-field">
        <label for={id}>{title}</label>
        <Control field={field} text={initial[0]} id={id} aria-describedby={notes} />
        {below}
      </div>
    );
  }
  return (
    <fieldset class="field value-field" aria-describedby={notes}>
      <legend>{title}</legend>
      {shape === "ticks" ? (
        <div class="value-ticks">
          {options?.map(({ value, label }) => (
            <label key={value}>
              <input type="checkbox" name={name} value={value} defaultChecked={initial.includes(value)} /> {label}
            </label>
          ))}
        </div>
      ) : (
        <Rows field={field} notes={notes} />
      )}
      {below}
    </fieldset>
  );
}
