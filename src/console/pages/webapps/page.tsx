import { ExternalLink, SearchX } from "lucide-preact";
import type { ComponentType } from "preact";
import { useLoad } from "../../api/hooks.ts";
import { LinkButton } from "../../components/button.tsx";
import { Page } from "../../components/layout.tsx";
import { Empty, Loaded } from "../../components/states.tsx";
import { Tabs } from "../../components/tabs.tsx";
import { LazyPage } from "../../shell/lazy-page.tsx";
import { AccessTab } from "./access.tsx";
import { FavoriteButton } from "./favorite.tsx";
import { OverviewTab } from "./overview.tsx";
import { SettingsTab } from "./settings/tab.tsx";
import { VersionsTab } from "./versions/tab.tsx";
import { VisibilityBadge } from "./visibility-badge.tsx";
import { loadWebapp, pageOf, type TabProps, type Webapp } from "./webapp.ts";

const loadEditor = async () => (await import("./editor/tab.tsx")).EditorTab;
const EditorTab = (props: TabProps) => <LazyPage load={loadEditor} params={props} />;

function tabsOf({ type, permissions }: Webapp): { tab?: string; label: string; Content: ComponentType<TabProps> }[] {
  const isStatic = type === "STATIC";
  return [
    { label: "Overview", Content: OverviewTab },
    isStatic && permissions.update && { tab: "edit", label: "Editor", Content: EditorTab },
    isStatic && { tab: "versions", label: "Versions", Content: VersionsTab },
    isStatic && permissions.update && { tab: "access", label: "API access", Content: AccessTab },
    permissions.update && { tab: "settings", label: "Settings", Content: SettingsTab },
  ].filter((entry) => entry !== false);
}

export function WebappPage({ workspace, webapp: slug, tab }: { workspace: string; webapp: string; tab?: string }) {
  const load = useLoad(() => loadWebapp({ slug, workspace: { slug: workspace } }), tab);
  const list = { label: "Web Apps", href: `/workspaces/${workspace}/webapps` };
  const { data: webapp, reload } = load;

  if (!webapp) {
    return (
      <Page title={webapp === null ? "Webapp not found" : slug} crumbs={[list]}>
        <Loaded load={load}>
          {() => (
            <Empty icon={SearchX} title="Nothing lives at this address">
              <p class="muted">The webapp may have been deleted.</p>
              <LinkButton href={list.href}>See the workspace's webapps</LinkButton>
            </Empty>
          )}
        </Loaded>
      </Page>
    );
  }

  const tabs = tabsOf(webapp).map((each) => ({ ...each, href: pageOf(webapp, each.tab), isCurrent: each.tab === tab }));
  const Content = tabs.find(({ isCurrent }) => isCurrent)?.Content;
  const badges = (
    <>
      <VisibilityBadge isPublic={webapp.isPublic} />
      <FavoriteButton webapp={webapp} onChanged={reload} />
    </>
  );
  const open = (
    <LinkButton icon={ExternalLink} href={webapp.url} inNewTab>
      Open
    </LinkButton>
  );
  return (
    <Page title={webapp.name} crumbs={[list]} badges={badges} actions={open} isFull>
      {tabs.length > 1 && <Tabs label="Webapp" tabs={tabs} />}
      {Content ? (
        <Content webapp={webapp} reload={reload} />
      ) : (
        <Empty icon={SearchX} title="Nothing to show here">
          <p class="muted">This webapp has no such page, or it is for the workspace's editors.</p>
        </Empty>
      )}
    </Page>
  );
}
