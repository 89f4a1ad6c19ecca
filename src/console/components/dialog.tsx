import { X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { Button } from "./button.tsx";
import { Form, type FormProps } from "./form.tsx";

interface DialogProps {
  title: string;
  lead?: ComponentChildren;
  kind?: "wide" | "drawer";
  onClose(): void;
  children?: ComponentChildren;
}

/** Or the button that copies a secret: a second Enter must not close a dialog that cannot be opened again. */
export function focusFirstField(within: Element | null): void {
  within?.querySelector<HTMLElement>("input:read-write, textarea, select, .copyable button")?.focus();
}

/** Open for as long as it is rendered. The browser traps the focus, and gives it back afterwards. */
export function Dialog({ title, lead, kind, onClose, children }: DialogProps) {
  const id = useId();
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    focusFirstField(dialog);
    return () => dialog?.close();
  }, []);

  return (
    <dialog
      ref={element}
      class={`dialog ${kind ?? ""}`}
      aria-labelledby={id}
      closedby={kind === "drawer" ? "any" : "closerequest"}
      onClose={({ currentTarget }) => currentTarget.isConnected && onClose()}
    >
      <div class="dialog-head">
        <hgroup>
          <h2 id={id}>{title}</h2>
          {lead && <p class="muted">{lead}</p>}
        </hgroup>
        <Button kind="quiet" isSmall icon={X} label="Close" onClick={onClose} />
      </div>
      {children}
    </dialog>
  );
}

/** A form in a dialog, which closes when `onSubmit` succeeds. */
export function FormDialog({ title, lead, kind, onClose, onSubmit, ...form }: DialogProps & FormProps) {
  return (
    <Dialog {...{ title, lead, kind, onClose }}>
      <Form {...form} onCancel={onClose} onSubmit={(...values) => onSubmit(...values).then(onClose)} />
    </Dialog>
  );
}
