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

function Heading({ title, lead }: Titled) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · Veranda`;
    // The router loads no page, so a screen reader learns of a new one only through the focus.
    if (!document.activeElement?.matches("input")) heading.current?.focus();
  }, [title]);

  return (
    <hgroup>
      <h1 ref={heading} tabIndex={-1}>
        {title}
      </h1>
      {lead && <p class="muted">{lead}</p>}
    </hgroup>
  );
}

/** A page below the navigation bar. */
export function Page({ children, tools, ...heading }: Titled & { tools?: ComponentChildren }) {
  return (
    <main class="page">
      <div class="spread">
        <Heading {...heading} />
        {tools}
      </div>
      {children}
    </main>
  );
}

/** The frame of a page that needs no account. */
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

export function Section({ title, lead, children }: Titled) {
  return (
    <section class="card stack">
      <hgroup>
        <h2>{title}</h2>
        <p class="muted">{lead}</p>
      </hgroup>
      {children}
    </section>
  );
}
