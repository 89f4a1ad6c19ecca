import { AppWindow, Plus, SearchX } from "lucide-preact";
import { useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { pathTo } from "../../../contracts/console-paths.ts";
import { useLoad } from "../../api/hooks.ts";
import { type Result, request } from "../../api/request.ts";
import { LinkButton } from "../../components/button.tsx";
import { Copyable } from "../../components/copy.tsx";
import { useDrop } from "../../components/drop-zone.tsx";
import { SearchBox } from "../../components/fields.tsx";
import { Page } from "../../components/layout.tsx";
import { Empty, Loaded } from "../../components/states.tsx";
import { useSession } from "../../shell/context.ts";
import { useNearestWorkspace } from "../../shell/sidebar.tsx";
import { StorageWarning } from "../storage/meter.tsx";
import { WebappCard } from "./card.tsx";
import { carried, entersSiteFolder } from "./carried.ts";

const WEBAPPS = /* GraphQL */ `query Webapps($workspace: String, $page: Int!) {
  webapps(workspaceSlug: $workspace, page: $page, perPage: 100) {
    totalPages
    items { id slug name description icon url isPublic isFavorite updatedAt workspace { slug name } }
  }
}`;

export type Listed = Result<typeof WEBAPPS>["webapps"]["items"][number];

async function loadWebapps(workspace: string | undefined, onPart: (soFar: Listed[]) => void): Promise<Listed[]> {
  // By id, because a webapp created meanwhile pushes another onto a second page.
  const found = new Map<string, Listed>();
  for (let page = 1; ; page++) {
    const { webapps } = await request(WEBAPPS, { workspace, page });
    for (const webapp of webapps.items) found.set(webapp.id, webapp);
    if (page >= webapps.totalPages) return [...found.values()];
    if (page === 1) onPart([...found.values()]);
  }
}

const fold = (text: string) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function matches({ name, description, url, workspace }: Listed, search: string): boolean {
  const text = fold([name, description, new URL(url).hostname.split(".")[0], workspace.name].join(" "));
  const words = fold(search).split(/\s+/);
  return words.every((word) => text.includes(word));
}

function NoWebapps({ createPath }: { createPath?: string }) {
  const { workspaces, isAdmin } = useSession();
  if (createPath) {
    return (
      <Empty icon={AppWindow} title="No webapps yet">
        <p class="muted">
          Drop a folder or a zip here, and it is online in seconds, for this workspace's members alone.
        </p>
        <LinkButton kind="primary" href={createPath}>
          Choose files or a template
        </LinkButton>
        <small>Or, from a terminal:</small>
        <Copyable text="npx veranda deploy ./my-site" what="the command" />
      </Empty>
    );
  }
  const needsWorkspace = isAdmin && workspaces.length === 0;
  return (
    <Empty icon={AppWindow} title="No webapps yet">
      <p class="muted">
        {needsWorkspace
          ? "Webapps live in a workspace, and there is none yet."
          : "What a workspace's editors publish shows here. Expecting one? Ask its workspace's admin for an invitation."}
      </p>
      {needsWorkspace && (
        <LinkButton kind="primary" href="/admin/workspaces">
          Create a workspace
        </LinkButton>
      )}
    </Empty>
  );
}

function Groups({ webapps, search, onChanged }: { webapps: Listed[]; search: string; onChanged(): void }) {
  const shown = webapps
    .filter((webapp) => matches(webapp, search))
    .sort((a, b) => Number(b.isFavorite) - Number(a.isFavorite) || a.workspace.name.localeCompare(b.workspace.name));
  if (shown.length === 0) {
    return (
      <Empty icon={SearchX} title="Nothing matches">
        <p class="muted">No webapp or workspace mentions “{search}”. Try fewer words.</p>
      </Empty>
    );
  }
  return [...Map.groupBy(shown, (webapp) => (webapp.isFavorite ? "" : webapp.workspace.slug))].map(([slug, group]) => (
    <section key={slug} class="group">
      <h2 class="muted">{slug ? group[0]?.workspace.name : "Favourites"}</h2>
      <ul class="cards">
        {group.map((webapp) => (
          <WebappCard key={webapp.id} webapp={webapp} onChanged={onChanged} />
        ))}
      </ul>
    </section>
  ));
}

/** Of one workspace, or of all the user's. */
export function WebappsPage({ workspace }: { workspace?: string }) {
  const { route } = useLocation();
  const home = useNearestWorkspace();
  const [firstPart, setFirstPart] = useState<Listed[]>();
  const load = useLoad(() => loadWebapps(workspace, setFirstPart));
  const [search, setSearch] = useState("");
  const createPath = home?.canEdit ? pathTo("/workspaces/:workspace/new-webapp", { workspace: home.slug }) : undefined;
  const drop = useDrop({
    enters: entersSiteFolder,
    onFiles(files) {
      carried.files = files;
      if (createPath) route(createPath);
    },
  });

  const actions = (
    <>
      {!!load.data?.length && <SearchBox label="Search webapps" onChange={setSearch} />}
      {createPath && (
        <LinkButton kind="primary" icon={Plus} href={createPath}>
          Create
        </LinkButton>
      )}
    </>
  );
  const lead = workspace
    ? "Sites, dashboards and tools that this workspace publishes."
    : "The webapps of all your workspaces.";
  return (
    <div class="drop-page" {...(createPath && drop)}>
      <Page title={workspace ? "Web Apps" : "Home"} lead={lead} actions={actions}>
        {workspace && createPath && <StorageWarning slug={workspace} />}
        <Loaded load={{ ...load, data: load.data ?? firstPart }}>
          {(webapps) =>
            webapps.length === 0 ? (
              <NoWebapps createPath={createPath} />
            ) : (
              <Groups {...{ webapps, search }} onChanged={load.reload} />
            )
          }
        </Loaded>
      </Page>
    </div>
  );
}

export const HomePage = () => <WebappsPage />;
