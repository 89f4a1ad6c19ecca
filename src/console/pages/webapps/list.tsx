import { useState } from "preact/hooks";
import { useLoad } from "../../api/hooks.ts";
import { type Result, request } from "../../api/request.ts";
import { Page } from "../../components/layout.tsx";
import { Empty, Loaded } from "../../components/states.tsx";
import { WebappCard } from "./card.tsx";

const WEBAPPS = /* GraphQL */ `query Webapps($page: Int!) {
  webapps(page: $page, perPage: 100) {
    totalPages
    items { id name description icon url isPublic allowedOperations updatedAt workspace { slug name } }
  }
}`;

export type Webapp = Result<typeof WEBAPPS>["webapps"]["items"][number];

async function loadWebapps(): Promise<Webapp[]> {
  // By id, because a webapp created meanwhile pushes another onto a second page.
  const found = new Map<string, Webapp>();
  for (let page = 1; ; page++) {
    const { webapps } = await request(WEBAPPS, { page });
    for (const webapp of webapps.items) found.set(webapp.id, webapp);
    if (page >= webapps.totalPages) return [...found.values()];
  }
}

const fold = (text: string) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function matches({ name, description, url, workspace }: Webapp, search: string): boolean {
  const text = fold([name, description, new URL(url).hostname.split(".")[0], workspace.name].join(" "));
  const words = fold(search).split(/\s+/);
  return words.every((word) => text.includes(word));
}

function NoWebapps() {
  return (
    <Empty title="No webapps yet">
      <p class="muted">An editor publishes any folder that holds an index.html with one command:</p>
      <code class="command">
        <span>npx veranda deploy ./my-site</span> <span>--name "My site"</span> <span>--scope USER_READ</span>
      </code>
      <p class="muted">Expecting to see one? Ask its workspace's admin for an invitation.</p>
    </Empty>
  );
}

function Groups({ webapps, search }: { webapps: Webapp[]; search: string }) {
  const shown = webapps
    .filter((webapp) => matches(webapp, search))
    .sort((a, b) => a.workspace.name.localeCompare(b.workspace.name));
  if (shown.length === 0) {
    return (
      <Empty title="Nothing matches">
        <p class="muted">No webapp or workspace mentions “{search}”. Try fewer words.</p>
      </Empty>
    );
  }
  return [...Map.groupBy(shown, (webapp) => webapp.workspace.slug)].map(([slug, group]) => (
    <section key={slug} class="stack">
      <h2>
        {group[0]?.workspace.name} <code class="muted">{slug}</code>
      </h2>
      <ul class="cards">
        {group.map((webapp) => (
          <WebappCard key={webapp.id} webapp={webapp} />
        ))}
      </ul>
    </section>
  ));
}

export function WebappsPage() {
  const load = useLoad(loadWebapps);
  const [search, setSearch] = useState("");
  const searchBox = (
    <input
      type="search"
      aria-label="Search webapps"
      placeholder="Search webapps"
      onInput={(event) => setSearch(event.currentTarget.value)}
    />
  );

  return (
    <Page title="Webapps" lead="Everything published in your workspaces." actions={!!load.data?.length && searchBox}>
      <Loaded load={load}>
        {(webapps) => (webapps.length === 0 ? <NoWebapps /> : <Groups webapps={webapps} search={search} />)}
      </Loaded>
    </Page>
  );
}
