import { Check, Ellipsis, type LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useId, useRef } from "preact/hooks";

interface MenuProps {
  label: string;
  /** What the button shows. By default, three dots. */
  face?: ComponentChildren;
  class?: string;
  children: ComponentChildren;
}

const GAP = 6;

/** A native popover, which closes on Escape and on a click elsewhere. Tab moves through its items. */
export function Menu({ label, face, class: look = "button quiet small icon-only", children }: MenuProps) {
  const id = useId();
  const button = useRef<HTMLButtonElement>(null);

  function place({ style }: HTMLElement) {
    if (!button.current) return;
    const { top, bottom, left, right, width } = button.current.getBoundingClientRect();
    const { clientWidth, clientHeight } = document.documentElement;
    const [isLow, isRight] = [top > clientHeight * 0.6, left > clientWidth / 2];
    style.top = isLow ? "auto" : `${bottom + GAP}px`;
    style.bottom = isLow ? `${clientHeight - top + GAP}px` : "auto";
    style.left = isRight ? "auto" : `${left}px`;
    style.right = isRight ? `${clientWidth - right}px` : "auto";
    style.maxHeight = `${(isLow ? top : clientHeight - bottom) - 3 * GAP}px`;
    style.minWidth = `max(11rem, ${width}px)`;
  }

  return (
    <>
      <button ref={button} type="button" class={look} aria-label={label} popovertarget={id}>
        {face ?? <Ellipsis />}
      </button>
      <div id={id} class="menu" popover="auto" onBeforeToggle={(event) => place(event.currentTarget)}>
        {children}
      </div>
    </>
  );
}

interface MenuItemProps {
  children: ComponentChildren;
  icon?: LucideIcon;
  href?: string;
  onClick?(): void;
  isChosen?: boolean;
  isDanger?: boolean;
}

export function MenuItem({ children, icon: Icon, href, onClick, isChosen, isDanger }: MenuItemProps) {
  const shared = {
    class: isDanger ? "menu-item destructive" : "menu-item",
    "aria-current": isChosen || undefined,
    onClick({ currentTarget }: { currentTarget: HTMLElement }) {
      currentTarget.closest<HTMLElement>("[popover]")?.hidePopover();
      onClick?.();
    },
    children: (
      <>
        {Icon && <Icon />}
        <span class="clipped">{children}</span>
        {isChosen && <Check />}
      </>
    ),
  };
  return href ? <a {...shared} href={href} /> : <button {...shared} type="button" />;
}
