import type { LucideIcon } from "lucide-preact";

export interface Tab {
  label: string;
  href: string;
  isCurrent: boolean;
  icon?: LucideIcon;
  count?: number;
}

/** Each tab is a link, so that it can be bookmarked and the Back button works. */
export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }) {
  return (
    <nav class="tabs" aria-label={label}>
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
