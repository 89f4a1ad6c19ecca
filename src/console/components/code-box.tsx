import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

interface ScrollerProps {
  label: string;
  class?: string;
  /** Stays at the end as more arrives, unless the reader has scrolled up. */
  follows?: boolean;
  children: ComponentChildren;
}

export function Scroller({ label, class: look = "", follows, children }: ScrollerProps) {
  const element = useRef<HTMLElement>(null);
  const isAtEnd = useRef(true);
  useLayoutEffect(() => {
    if (follows && isAtEnd.current) element.current?.scrollTo({ top: element.current.scrollHeight });
  });
  return (
    <section
      ref={element}
      class={`scroller ${look}`}
      aria-label={label}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard can scroll only what it can focus
      tabIndex={0}
      onScroll={({ currentTarget: box }) => {
        isAtEnd.current = box.scrollHeight - box.scrollTop - box.clientHeight < 24;
      }}
    >
      {children}
    </section>
  );
}

export function CodeBox({ text, ...box }: { text: string; label: string; follows?: boolean }) {
  return (
    <Scroller {...box} class="code-box">
      <pre>{text}</pre>
    </Scroller>
  );
}

const LOG_CHARACTERS = 200_000;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes begin with ESC
const TERMINAL_CODES = /\u001b\[[\d;?]*[A-Za-z]/g;

/** The end of what a program printed. */
export function LogBox({ text, label }: { text: string; label: string }) {
  const start = text.length > LOG_CHARACTERS ? "[Earlier output is not shown]\n" : "";
  return <CodeBox label={label} follows text={start + text.slice(-LOG_CHARACTERS).replace(TERMINAL_CODES, "")} />;
}
