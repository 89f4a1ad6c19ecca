import { CircleAlert, CircleCheck, X } from "lucide-preact";
import { messageOf } from "../api/hooks.ts";
import { Button } from "./button.tsx";
import { createStore } from "./store.ts";

interface Toast {
  id: number;
  text: string;
  tone: "success" | "problem";
}

const SHOWN_MS = 5000;
const toasts = createStore<Toast[]>([]);
let lastId = 0;

const dismiss = (id: number) => toasts.update((all) => all.filter((each) => each.id !== id));

/** A problem stays until it is dismissed. */
export function toast(text: string, tone: Toast["tone"] = "success"): void {
  const id = ++lastId;
  toasts.update((all) => [...all.filter((each) => each.text !== text).slice(-2), { id, text, tone }]);
  if (tone === "success") setTimeout(() => dismiss(id), SHOWN_MS);
}

export const toastFailure = (error: unknown) => toast(messageOf(error), "problem");

export function Toasts() {
  return (
    <section class="toasts" aria-label="Notifications" aria-live="polite">
      {toasts.useValue().map(({ id, text, tone }) => (
        <div key={id} class="toast" data-tone={tone}>
          {tone === "success" ? <CircleCheck /> : <CircleAlert />}
          <span>{text}</span>
          <Button kind="quiet" isSmall icon={X} label="Dismiss" onClick={() => dismiss(id)} />
        </div>
      ))}
    </section>
  );
}
