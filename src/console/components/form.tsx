import type { ComponentChildren, TargetedSubmitEvent } from "preact";
import { useEffect, useId, useRef } from "preact/hooks";
import { LIMITS } from "../../contracts/limits.ts";
import { useAction } from "../api/hooks.ts";
import { Button } from "./button.tsx";
import { Notice } from "./states.tsx";

interface FormProps {
  children?: ComponentChildren;
  action: string;
  /** What it throws is shown above the button. */
  onSubmit(field: (name: string) => string): Promise<void>;
  /** Shown after a success, which then also empties the form. */
  done?: string;
}

export function Form({ children, action, onSubmit, done }: FormProps) {
  const { isBusy, isDone, problem, run } = useAction();

  function submit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = event.currentTarget;
    const values = new FormData(form);
    run(async () => {
      await onSubmit((name) => String(values.get(name)));
      if (done) form.reset();
    });
  }

  return (
    <form class="stack" onSubmit={submit}>
      {children}
      {problem && <Notice tone="problem">{problem}</Notice>}
      {isDone && done && <Notice tone="success">{done}</Notice>}
      <Button kind="primary" isBusy={isBusy}>
        {action}
      </Button>
    </form>
  );
}

interface FieldProps {
  label: string;
  name: string;
  autoComplete: string;
  type?: "email" | "password";
  hint?: string;
  /** A value that cannot be changed. */
  fixed?: string;
  focus?: boolean;
  optional?: boolean;
}

export function Field({ label, hint, fixed, focus, optional, type, ...input }: FieldProps) {
  const id = useId();
  const element = useRef<HTMLInputElement>(null);
  // Browsers honour `autofocus` only once a page, and not on a page with a fragment.
  useEffect(() => void (focus && element.current?.focus()), [focus]);
  const kind = type === "password" ? { type } : type === "email" ? { type } : {};

  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        {...input}
        {...kind}
        id={id}
        ref={element}
        required={!optional}
        readOnly={fixed !== undefined}
        defaultValue={fixed}
        aria-describedby={hint && `${id}-hint`}
      />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function NewPasswordFields({ label }: { label: string }) {
  const hint = `At least ${LIMITS.minPasswordLength} characters.`;
  return (
    <>
      <Field label={label} name="newPassword" type="password" autoComplete="new-password" hint={hint} />
      <Field label="Repeat it" name="repeated" type="password" autoComplete="new-password" />
    </>
  );
}
