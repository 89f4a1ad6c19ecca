import { Check, Copy } from "lucide-preact";
import { useState } from "preact/hooks";
import { Button } from "./button.tsx";
import { Notice } from "./states.tsx";
import { toast } from "./toast.tsx";

/** @param what Completes "Copy …". */
export function CopyButton({ text, what }: { text: string; what: string }) {
  const [isCopied, setCopied] = useState(false);

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(true);
      setTimeout(() => setCopied(false), 2000);
    } catch {
      toast("The browser did not allow copying. Select the text, and copy it yourself.", "problem");
    }
  }

  return (
    <Button
      kind="quiet"
      isSmall
      icon={isCopied ? Check : Copy}
      label={isCopied ? "Copied" : `Copy ${what}`}
      onClick={copy}
    />
  );
}

export function Copyable({ text, what }: { text: string; what: string }) {
  return (
    <div class="copyable">
      <code>{text}</code>
      <CopyButton text={text} what={what} />
    </div>
  );
}

/** A token or link that the server shows only once. */
export function Secret({ text, what }: { text: string; what: string }) {
  return (
    <div class="stack">
      <Copyable text={text} what={what} />
      <Notice tone="warning">Copy {what} now. It will not be shown again.</Notice>
    </div>
  );
}
