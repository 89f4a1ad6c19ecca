import { type LucideIcon, PackageOpen, PackageX, SearchX } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { Button, LinkButton } from "../../components/button.tsx";
import { Page } from "../../components/layout.tsx";
import { Badge, Empty, Loaded, Loading, Notice } from "../../components/states.tsx";
import { useSession } from "../../shell/context.ts";
import { RunningApp } from "./running.tsx";
import { type AppUi, useAppAt } from "./use-app.ts";

interface AbsentProps {
  icon: LucideIcon;
  title: string;
  /** The app's name, if the person may know it. */
  name?: string;
  onRetry?(): void;
  children: string;
}

function Absent({ icon, title, name, onRetry, children }: AbsentProps) {
  const { isAdmin } = useSession();
  return (
    <Empty icon={icon} title={title}>
      <p class="muted">{children}</p>
      <div class="row">
        {onRetry && <Button onClick={onRetry}>Try again</Button>}
        <LinkButton href="/apps">See your apps</LinkButton>
        {isAdmin && (
          <LinkButton href={name ? `/admin/apps/${name}` : "/admin/apps"}>
            {name ? "Manage this app" : "Manage apps"}
          </LinkButton>
        )}
      </div>
    </Empty>
  );
}

/** Keeps the sidebar true, and follows an app to a new route base. */
function useShellInStep(routeBase: string, ui: AppUi | null | undefined) {
  const { apps, reload } = useSession();
  const { route } = useLocation();
  useEffect(() => {
    if (ui === undefined) return;
    if (ui && ui.routeBase !== routeBase) route(ui.routeBase + location.pathname.slice(routeBase.length), true);
    else if (apps.find((app) => app.routeBase === routeBase)?.title !== ui?.title) reload();
  }, [ui === undefined, ui?.title, ui?.routeBase]);
}

export function ShellAppPage({ app }: { app: string }) {
  const routeBase = `/apps/${app}`;
  const load = useAppAt(routeBase);
  const ui = load.data?.ui;
  useShellInStep(routeBase, ui);

  if (ui && ui.routeBase !== routeBase) return <Loading />;
  if (ui?.remoteEntry) {
    return (
      <div class="app-view">
        <Page title={ui.title} badges={ui.isDev && <Badge tone="warning">In development</Badge>}>
          {load.warning && <Notice tone="warning">{load.warning}</Notice>}
          <RunningApp key={ui.origin} ui={ui} />
        </Page>
      </div>
    );
  }
  return (
    <Page title={ui?.title ?? "App"} crumbs={[{ label: "Your apps", href: "/apps" }]}>
      <Loaded load={load}>
        {({ notInstalled }) =>
          ui ? (
            <Absent icon={PackageOpen} title="This app has no interface yet" name={ui.name}>
              It appears here as soon as the app has started and published one.
            </Absent>
          ) : notInstalled ? (
            <Absent icon={PackageX} title="This app is not installed" name={notInstalled}>
              It appears here as soon as an installation admin installs it.
            </Absent>
          ) : (
            <Absent icon={SearchX} title="No app here is open to you" onRetry={load.reload}>
              Check the address. If it is right, an installation admin must open the app to one of your workspaces.
            </Absent>
          )
        }
      </Loaded>
    </Page>
  );
}
