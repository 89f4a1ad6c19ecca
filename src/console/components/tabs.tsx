import type { LucideIcon } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";

export interface Tab {
  label: string;
  href: string;
  isCurrent: boolean;
  icon?: LucideIcon;
  count?: number;
}

/** Each tab is a link, so that it can be bookmarked and the Back button works. */
export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }) {
  const strip = useRef<HTMLElement>(null);
  // On a phone the current one may lie past the edge.
  useEffect(() => {
    strip.current?.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [tabs.find(({ isCurrent }) => isCurrent)?.href]);
  return (
    <nav ref={strip} class="tabs" aria-label={label}>
      {tabs.map(({ label, href, isCurrent, icon: Icon, count }) => (
        <a key={href} href={href} aria-current={isCurrent ? "page" : undefined}>
          {Icon && <Icon />}
          {label}
          {!!count && <span class="badge">{count}</span>}
        </a>
      ))}
    </nav>
  );
}
