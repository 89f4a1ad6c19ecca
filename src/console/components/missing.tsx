import { SearchX } from "lucide-preact";
import { LinkButton } from "./button.tsx";
import type { Crumb } from "./layout.tsx";
import { Empty } from "./states.tsx";

/** @param what Such as "dataset". */
export function Missing({ what, back }: { what: string; back: Crumb }) {
  return (
    <Empty icon={SearchX} title={`This ${what} is not here`}>
      <p class="muted">It may have been deleted, or the address may be mistyped.</p>
      <LinkButton href={back.href}>Back to {back.label}</LinkButton>
    </Empty>
  );
}
