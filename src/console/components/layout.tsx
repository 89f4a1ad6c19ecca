import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface Titled {
  title: string;
  lead?: ComponentChildren;
  children?: ComponentChildren;
}

export function Brand() {
  return (
    <a class="brand" href="/">
      Veranda
    </a>
  );
}

function Heading({ title, lead, badges }: Titled & { badges?: ComponentChildren }) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · Veranda`;
    // The router loads no page, so a screen reader learns of a new one only through the focus.
    if (!document.activeElement?.matches("input")) heading.current?.focus({ preventScroll: true });
  }, [title]);

  return (
    <div class="heading">
      <div class="row">
        <h1 ref={heading} tabIndex={-1}>
          {title}
        </h1>
        {badges}
      </div>
      {lead && <p class="muted">{lead}</p>}
    </div>
  );
}

export interface Crumb {
  label: string;
  href: string;
}

export function Breadcrumbs({ crumbs, label = "Breadcrumbs" }: { crumbs: Crumb[]; label?: string }) {
  return (
    <nav class="crumbs" aria-label={label}>
      {crumbs.map(({ label, href }) => (
        <a key={href} href={href} class="clipped">
          {label}
        </a>
      ))}
    </nav>
  );
}

interface PageProps extends Titled {
  /** The pages above this one. */
  crumbs?: Crumb[];
  badges?: ComponentChildren;
  actions?: ComponentChildren;
  /** Takes the window's whole width and height, as an editor does. */
  isFull?: boolean;
}

/** A page inside the shell. */
export function Page({ children, crumbs, actions, isFull, ...heading }: PageProps) {
  return (
    <div class={isFull ? "page full" : "page"}>
      <header class="page-head">
        {crumbs && <Breadcrumbs crumbs={crumbs} />}
        <Heading {...heading} />
        {actions && <div class="row actions">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

/** The frame of a page outside the shell. */
export function Porch({ children }: { children: ComponentChildren }) {
  return (
    <main class="porch">
      <Brand />
      {children}
    </main>
  );
}

/** The one card of a `Porch`. */
export function Panel({ children, ...heading }: Titled) {
  return (
    <div class="card stack">
      <Heading {...heading} />
      {children}
    </div>
  );
}

export function Section({
  title,
  lead,
  actions,
  isDanger,
  children,
}: Titled & { actions?: ComponentChildren; isDanger?: boolean }) {
  return (
    <section class={isDanger ? "card stack hazard" : "card stack"}>
      <div class="section-head">
        <hgroup>
          <h2>{title}</h2>
          {lead && <p class="muted">{lead}</p>}
        </hgroup>
        {actions && <div class="row">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

/** Names and their values. One whose value is null or undefined is left out. */
export function Facts({ facts }: { facts: Record<string, ComponentChildren> }) {
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value != null && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
