import type { ComponentChildren } from "preact";
import { FormDialog } from "./dialog.tsx";
import { Field } from "./fields.tsx";
import { createStore } from "./store.ts";

interface Question {
  title: string;
  /** What will happen. */
  body: ComponentChildren;
  /** The button's text. */
  action: string;
  isDanger?: boolean;
  /** A word to type first, for what cannot be undone. */
  typed?: string;
  /** Runs while the dialog is open, which shows what it throws. */
  run?(): Promise<unknown>;
}

const asked = createStore<(Question & { answer(isConfirmed: boolean): void }) | undefined>(undefined);

/** True once the user has agreed and `run` has succeeded. */
export function confirmAction(question: Question): Promise<boolean> {
  return new Promise((answer) =>
    asked.update((earlier) => {
      earlier?.answer(false);
      return { ...question, answer };
    }),
  );
}

export function Confirmations() {
  const question = asked.useValue();
  if (!question) return null;
  const { title, body, action, isDanger, typed, run, answer } = question;

  async function submit(field: (name: string) => string) {
    if (typed !== undefined && field("typed").trim() !== typed) throw new Error(`Type ${typed} to go on.`);
    await run?.();
    answer(true);
  }

  function close() {
    answer(false);
    asked.update((current) => (current === question ? undefined : current));
  }

  return (
    <FormDialog key={title} {...{ title, action, isDanger }} onSubmit={submit} onClose={close}>
      <div class="stack">{body}</div>
      {typed !== undefined && <Field label={`Type ${typed} to confirm`} name="typed" />}
    </FormDialog>
  );
}
