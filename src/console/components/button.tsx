import type { ComponentChildren } from "preact";

interface ButtonProps {
  children: ComponentChildren;
  kind?: "primary" | "quiet";
  isBusy?: boolean;
  /** Without it, the button submits its form. */
  onClick?: () => void;
}

export function Button({ children, kind, isBusy, onClick }: ButtonProps) {
  // `disabled` would drop the keyboard's focus.
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={`button ${kind ?? ""}`}
      aria-disabled={isBusy}
      onClick={onClick}
    >
      {children}
    </button>
  );
}
