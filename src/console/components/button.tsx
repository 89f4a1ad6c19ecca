import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";

export interface ButtonLook {
  children?: ComponentChildren;
  kind?: "primary" | "quiet" | "danger";
  icon?: LucideIcon;
  /** The name of a button that shows only an icon, or a fuller one than its text. */
  label?: string;
  isSmall?: boolean;
}

interface ButtonProps extends ButtonLook {
  isBusy?: boolean;
  isDisabled?: boolean;
  isPressed?: boolean;
  /** Without it, the button submits its form. */
  onClick?: () => void;
}

function look({ children, kind, icon: Icon, label, isSmall }: ButtonLook) {
  return {
    class: ["button", kind, isSmall && "small", !children && "icon-only"].filter(Boolean).join(" "),
    "aria-label": label,
    title: children ? undefined : label,
    children: (
      <>
        {Icon && <Icon />}
        {children}
      </>
    ),
  };
}

export function Button({ isBusy, isDisabled, isPressed, onClick, ...rest }: ButtonProps) {
  // While busy, `disabled` would drop the keyboard's focus.
  return (
    <button
      {...look(rest)}
      type={onClick ? "button" : "submit"}
      disabled={isDisabled}
      aria-disabled={isBusy}
      aria-pressed={isPressed}
      onClick={isBusy ? undefined : onClick}
    />
  );
}

export function LinkButton({ href, inNewTab, ...rest }: ButtonLook & { href: string; inNewTab?: boolean }) {
  return <a {...look(rest)} href={href} {...(inNewTab && { target: "_blank", rel: "noreferrer" })} />;
}
