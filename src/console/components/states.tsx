import type { ComponentChildren } from "preact";
import type { Load } from "../api/hooks.ts";
import { Button } from "./button.tsx";

export function Notice({ tone, children }: { tone: "problem" | "success"; children: ComponentChildren }) {
  return (
    <div class={`notice ${tone}`} role={tone === "problem" ? "alert" : "status"}>
      {children}
    </div>
  );
}

export function Badge({ tone, children }: { tone?: "success" | "warning"; children: ComponentChildren }) {
  return <span class={`badge ${tone ?? ""}`}>{children}</span>;
}

export function Empty({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <div class="empty stack">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Loading() {
  return (
    <p class="loading" role="status">
      Loading…
    </p>
  );
}

/** Shows a load's progress, its failure with a way to try again, or what `children` makes of its data. */
export function Loaded<Data>({ load, children }: { load: Load<Data>; children: (data: Data) => ComponentChildren }) {
  if (load.problem) {
    return (
      <Notice tone="problem">
        <span>{load.problem}</span>
        <Button onClick={load.reload}>Try again</Button>
      </Notice>
    );
  }
  return load.data === undefined ? <Loading /> : children(load.data);
}
