import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Button, type ButtonLook } from "./button.tsx";
import { Dialog } from "./dialog.tsx";
import { Form, type FormProps } from "./form.tsx";

export function DialogButton({ dialog, ...look }: ButtonLook & { dialog(close: () => void): ComponentChildren }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button {...look} onClick={() => setOpen(true)} />
      {isOpen && dialog(() => setOpen(false))}
    </>
  );
}

interface RevealProps extends Pick<FormProps, "action" | "children"> {
  title: string;
  lead?: string;
  onClose(): void;
  /** Gives what replaces the form. */
  onSubmit(field: (name: string) => string): Promise<{ title: string; body: ComponentChildren }>;
}

/** A form whose answer, such as a token, must be read before the dialog closes. */
export function RevealDialog({ title, lead, onClose, onSubmit, ...form }: RevealProps) {
  const [answer, setAnswer] = useState<Awaited<ReturnType<typeof onSubmit>>>();
  return answer ? (
    <Dialog key="answer" title={answer.title} onClose={onClose}>
      {answer.body}
      <div class="form-actions">
        <Button kind="primary" onClick={onClose}>
          Done
        </Button>
      </div>
    </Dialog>
  ) : (
    <Dialog key="form" {...{ title, lead, onClose }}>
      <Form {...form} onCancel={onClose} onSubmit={(field) => onSubmit(field).then(setAnswer)} />
    </Dialog>
  );
}
