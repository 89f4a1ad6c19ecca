import type { ComponentChildren } from "preact";
import { useEffect, useId, useRef } from "preact/hooks";

// Fields keep their own state, from `initial` on. A `Form` reads them by name; `onChange` tells of each change.

interface Common<Value> {
  label: string;
  name?: string;
  hint?: ComponentChildren;
  initial?: Value | null;
  isDisabled?: boolean;
  onChange?(value: Value): void;
}

interface TextProps extends Common<string> {
  optional?: boolean;
  placeholder?: string;
}

function useField({ label, name, hint, isDisabled }: Omit<Common<unknown>, "onChange">) {
  const id = useId();
  return {
    control: { id, name, disabled: isDisabled, "aria-describedby": hint ? `${id}-hint` : undefined },
    label: <label for={id}>{label}</label>,
    hint: hint && <small id={`${id}-hint`}>{hint}</small>,
  };
}

interface FieldProps extends TextProps {
  type?: "text" | "email" | "password" | "url" | "number" | "date" | "datetime-local";
  autoComplete?: string;
  /** A value that cannot be changed. */
  fixed?: string;
  focus?: boolean;
  /** Shown after the value, such as a unit. */
  suffix?: string;
}

export function Field(props: FieldProps) {
  const { type = "text", autoComplete = "off", fixed, focus, suffix, initial, optional, placeholder, onChange } = props;
  const { control, label, hint } = useField(props);
  const element = useRef<HTMLInputElement>(null);
  // Browsers honour `autofocus` only once a page, and not on a page with a fragment.
  useEffect(() => void (focus && element.current?.focus()), [focus]);

  return (
    <div class="field">
      {label}
      <div class="control">
        <input
          {...control}
          {...{ autoComplete, placeholder }}
          // Preact's types tie each kind of input to its roles, and accept no union of them.
          type={type as "text"}
          step={type === "number" ? "any" : undefined}
          ref={element}
          required={!optional}
          readOnly={fixed !== undefined}
          defaultValue={fixed ?? initial ?? undefined}
          onInput={(event) => onChange?.(event.currentTarget.value)}
        />
        {suffix && <span class="muted">{suffix}</span>}
      </div>
      {hint}
    </div>
  );
}

export function TextArea(props: TextProps & { rows?: number; isCode?: boolean }) {
  const { rows = 3, isCode, initial, optional, placeholder, onChange } = props;
  const { control, label, hint } = useField(props);
  return (
    <div class="field">
      {label}
      <textarea
        {...control}
        {...{ rows, placeholder }}
        class={isCode ? "mono" : undefined}
        spellcheck={!isCode}
        required={!optional}
        defaultValue={initial ?? undefined}
        onInput={(event) => onChange?.(event.currentTarget.value)}
      />
      {hint}
    </div>
  );
}

export function Select(props: Common<string> & { options: { value: string; label: string }[]; hideLabel?: boolean }) {
  const { options, initial, hideLabel, onChange } = props;
  const { control, label, hint } = useField(props);
  return (
    <div class="field">
      {hideLabel ? <span class="unseen">{label}</span> : label}
      <select {...control} onChange={(event) => onChange?.(event.currentTarget.value)}>
        {options.map(({ value, label }) => (
          <option key={value} value={value} selected={value === initial}>
            {label}
          </option>
        ))}
      </select>
      {hint}
    </div>
  );
}

interface TickProps extends Common<boolean> {
  value?: string;
  /** In place of `initial`, for a state that the caller keeps. */
  checked?: boolean;
}

function Tick({ isSwitch, ...props }: TickProps & { isSwitch?: boolean }) {
  const { value, checked, initial, onChange } = props;
  const { control, label, hint } = useField(props);
  return (
    <div class="tick">
      <input
        {...control}
        {...(checked === undefined ? { defaultChecked: initial ?? false } : { checked })}
        {...(isSwitch && { role: "switch" as const })}
        type="checkbox"
        value={value ?? "on"}
        onChange={({ currentTarget }) => {
          const wanted = currentTarget.checked;
          // The caller may refuse the change, and then nothing renders again.
          if (checked !== undefined) currentTarget.checked = checked;
          onChange?.(wanted);
        }}
      />
      <div class="field">
        {label}
        {hint}
      </div>
    </div>
  );
}

export const Checkbox = (props: TickProps) => <Tick {...props} />;

/** For a setting that applies at once. */
export const Switch = (props: TickProps) => <Tick {...props} isSwitch />;

/** One of a few options, none chosen at first. */
export function Choice({
  label,
  name,
  options,
}: {
  label: string;
  name: string;
  options: { value: string; label: string; hint: string }[];
}) {
  const id = useId();
  return (
    <fieldset class="stack">
      <legend>{label}</legend>
      {options.map(({ value, label, hint }) => (
        <div key={value} class="tick">
          <input
            type="radio"
            id={id + value}
            name={name}
            value={value}
            aria-describedby={`${id}${value}-hint`}
            required
          />
          <div class="field">
            <label for={id + value}>{label}</label>
            <small id={`${id}${value}-hint`}>{hint}</small>
          </div>
        </div>
      ))}
    </fieldset>
  );
}

export function SearchBox({ label, onChange }: { label: string; onChange(text: string): void }) {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      onInput={(event) => onChange(event.currentTarget.value)}
    />
  );
}
