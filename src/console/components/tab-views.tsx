import type { ComponentChildren } from "preact";
import { Tabs } from "./tabs.tsx";

interface TabViewsProps {
  label: string;
  /** The first tab's address. Each other adds its label, in lower case. */
  base: string;
  current?: string;
  /** A tab that this user may not have can be `false`. */
  views: ({ label: string; count?: number; view: ComponentChildren } | false)[];
}

export function TabViews({ label, base, current, views }: TabViewsProps) {
  const open = views.filter((each) => each !== false);
  const shown = open.find((each) => each.label.toLowerCase() === current) ?? open[0];
  const tabs = open.map((each, place) => ({
    label: each.label,
    count: each.count,
    href: place === 0 ? base : `${base}/${each.label.toLowerCase()}`,
    isCurrent: each === shown,
  }));
  return (
    <>
      <Tabs label={label} tabs={tabs} />
      {shown?.view}
    </>
  );
}
