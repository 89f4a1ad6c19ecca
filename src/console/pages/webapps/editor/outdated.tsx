import { useLoad } from "../../../api/hooks.ts";
import { request } from "../../../api/request.ts";
import { RelativeTime } from "../../../components/time.tsx";
import { keyOf, type Named } from "../webapp.ts";
import type { Draft } from "./draft-api.ts";

const SINCE = /* GraphQL */ `query PublishedSince($workspace: String!, $slug: String!, $base: String) {
  webapp(workspaceSlug: $workspace, slug: $slug) {
    version { message authorName date changes(against: $base, perPage: 10000) { items { path } } }
  }
}`;

/** Says what was published since the draft began, and which files both have changed. */
export function OutdatedStory({ webapp, draft }: { webapp: Named; draft: Draft }) {
  const { data: version } = useLoad(
    async () => (await request(SINCE, { ...keyOf(webapp), base: draft.baseVersionId })).webapp?.version,
  );
  const theirs = new Set(version?.changes.items.map(({ path }) => path));
  const both = draft.changes.items.map(({ path }) => path).filter((path) => theirs.has(path));
  return (
    <span>
      <b>Another version was published since this draft began</b>
      {version && (
        <>
          : “{version.message}”, by {version.authorName}, <RelativeTime at={version.date} />
        </>
      )}
      .{" "}
      {both.length > 0 &&
        `Both changed ${both.slice(0, 5).join(", ")}${both.length > 5 ? " and more" : ""}, where the draft's text wins.`}
    </span>
  );
}
