import { LayoutGrid, Package } from "lucide-preact";
import { useLocation } from "preact-iso/router";
import { isUnder } from "../../../contracts/app-ui.ts";
import { useSession } from "../../shell/context.ts";

const MOST_LINKS = 6;

/** The sidebar's part for apps. The one that is open is always among them. */
export function AppLinks() {
  const { apps } = useSession();
  const { path } = useLocation();
  if (apps.length === 0) return null;
  const shown = apps.filter(({ routeBase }, place) => place < MOST_LINKS || isUnder(routeBase, path));
  return (
    <>
      <p class="eyebrow">Your apps</p>
      {shown.map(({ routeBase, title }) => (
        <a key={routeBase} href={routeBase} aria-current={isUnder(routeBase, path) ? "page" : undefined}>
          <Package /> <span class="clipped">{title}</span>
        </a>
      ))}
      <a href="/apps" aria-current={path === "/apps" ? "page" : undefined}>
        <LayoutGrid /> See all
      </a>
    </>
  );
}
