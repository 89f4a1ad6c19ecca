import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Load } from "../api/hooks.ts";
import { Button } from "./button.tsx";

export type Tone = "success" | "warning" | "problem" | "info";

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }) {
  return (
    <div class={`notice ${tone}`} role={tone === "problem" ? "alert" : "status"}>
      {children}
    </div>
  );
}

export function Badge({ tone, icon: Icon, children }: { tone?: Tone; icon?: LucideIcon; children: ComponentChildren }) {
  return (
    <span class={`badge ${tone ?? ""}`}>
      {Icon && <Icon />}
      {children}
    </span>
  );
}

/** `children` say what to do next. */
export function Empty({
  title,
  icon: Icon,
  children,
}: {
  title: string;
  icon?: LucideIcon;
  children?: ComponentChildren;
}) {
  return (
    <div class="empty">
      {Icon && (
        <span class="emblem">
          <Icon />
        </span>
      )}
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

/** Without `value`, it shows only that work goes on. */
export function Progress({
  label,
  value,
  max = 1,
  detail,
}: {
  label: string;
  value?: number;
  max?: number;
  detail?: string;
}) {
  return (
    <div class="progress">
      <p class="spread">
        <span>{label}</span>
        <small>{detail}</small>
      </p>
      {value === undefined ? (
        <progress key="open" aria-label={label} />
      ) : (
        <progress aria-label={label} value={value} max={max || 1} />
      )}
    </div>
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
