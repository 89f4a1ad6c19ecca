import { LayoutGrid } from "lucide-preact";
import { useLoad } from "../../api/hooks.ts";
import { type Result, request } from "../../api/request.ts";
import { Avatar } from "../../components/avatar.tsx";
import { LinkButton } from "../../components/button.tsx";
import { Page } from "../../components/layout.tsx";
import { Badge, Empty, Loaded } from "../../components/states.tsx";
import { useSession } from "../../shell/context.ts";

const APPS = /* GraphQL */ `query AppUis { appUis { name title description version routeBase isDev } }`;

function AppCard({ name, title, description, version, routeBase, isDev }: Result<typeof APPS>["appUis"][number]) {
  return (
    <li class="card webapp">
      <div class="identity">
        <Avatar name={title} />
        <div>
          <h3>
            <a href={routeBase}>{title}</a>
          </h3>
          <small class="host clipped">{name}</small>
        </div>
        {description && <p class="description muted">{description}</p>}
      </div>
      <div class="card-foot">
        <small class="clipped">Version {version}</small>
        {isDev && <Badge tone="warning">In development</Badge>}
      </div>
    </li>
  );
}

export function YourAppsPage() {
  const { isAdmin } = useSession();
  const load = useLoad(async () => (await request(APPS, {})).appUis);
  return (
    <Page
      title="Your apps"
      lead="The installed apps that are open to your workspaces."
      actions={isAdmin && <LinkButton href="/admin/apps">Manage apps</LinkButton>}
    >
      <Loaded load={load}>
        {(apps) =>
          apps.length === 0 ? (
            <Empty icon={LayoutGrid} title="No app is open to you">
              <p class="muted">An installation admin installs apps, and opens each to chosen workspaces.</p>
            </Empty>
          ) : (
            <section>
              <h2 class="unseen">Apps</h2>
              <ul class="cards">
                {apps.map((app) => (
                  <AppCard key={app.name} {...app} />
                ))}
              </ul>
            </section>
          )
        }
      </Loaded>
    </Page>
  );
}
