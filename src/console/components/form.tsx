import type { ComponentChildren, TargetedSubmitEvent } from "preact";
import { LIMITS } from "../../contracts/limits.ts";
import { useAction } from "../api/hooks.ts";
import { Button } from "./button.tsx";
import { Field } from "./fields.tsx";
import { Notice } from "./states.tsx";

export interface FormProps {
  children?: ComponentChildren;
  action: string;
  isDanger?: boolean;
  /** What it throws is shown above the button. A ticked checkbox is `values.has(name)`. */
  onSubmit(field: (name: string) => string, values: FormData): Promise<void>;
  onCancel?(): void;
  /** Shown after a success, which then also empties the form. */
  done?: string;
}

export function Form({ children, action, isDanger, onSubmit, onCancel, done }: FormProps) {
  const { isBusy, isDone, problem, run } = useAction();

  function submit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = event.currentTarget;
    const values = new FormData(form);
    run(async () => {
      await onSubmit((name) => String(values.get(name) ?? ""), values);
      if (done) form.reset();
    });
  }

  return (
    <form class="stack" onSubmit={submit}>
      {children}
      {problem && <Notice tone="problem">{problem}</Notice>}
      {isDone && done && <Notice tone="success">{done}</Notice>}
      <div class="form-actions">
        {onCancel && <Button onClick={onCancel}>Cancel</Button>}
        <Button kind={isDanger ? "danger" : "primary"} isBusy={isBusy}>
          {action}
        </Button>
      </div>
    </form>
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
