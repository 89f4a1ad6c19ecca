import { useState } from "preact/hooks";
import { useLoad } from "../../../api/hooks.ts";
import { type Result, request } from "../../../api/request.ts";
import { Badge, Loaded } from "../../../components/states.tsx";
import { Pager } from "../../../components/table.tsx";
import { formatBytes } from "../../../format.ts";
import { keyOf, type Named } from "../webapp.ts";
import { Diff } from "./diff.tsx";

const OF_VERSION = /* GraphQL */ `query VersionChanges($workspace: String!, $slug: String!, $id: String!, $page: Int!) {
  webapp(workspaceSlug: $workspace, slug: $slug) {
    subject: version(id: $id) { baseVersionId changes(page: $page, perPage: 25) { totalPages items { path kind size } } }
  }
}`;
const OF_DRAFT = /* GraphQL */ `query DraftChanges($workspace: String!, $slug: String!, $id: String!, $page: Int!) {
  webapp(workspaceSlug: $workspace, slug: $slug) {
    subject: draft(id: $id) { baseVersionId changes(page: $page, perPage: 25) { totalPages items { path kind size } } }
  }
}`;
const KINDS = { ADDED: ["Added", "success"], MODIFIED: ["Changed", "info"], REMOVED: ["Removed", "problem"] } as const;

type Change = NonNullable<NonNullable<Result<typeof OF_VERSION>["webapp"]>["subject"]>["changes"]["items"][number];

interface ChangesProps {
  webapp: Named;
  id: string;
  isDraft?: boolean;
}

function ChangedFile({
  webapp,
  id,
  base,
  change,
  startsOpen,
}: ChangesProps & { base: string | null; change: Change; startsOpen: boolean }) {
  const { path, kind, size } = change;
  const [isOpen, setOpen] = useState(startsOpen);
  const [word, tone] = KINDS[kind];
  return (
    <details open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <code>{path}</code>
        <small class="unbroken">{formatBytes(size)}</small>
        <Badge tone={tone}>{word}</Badge>
      </summary>
      {isOpen && (
        <Diff {...{ webapp, path }} before={kind === "ADDED" ? null : base} after={kind === "REMOVED" ? null : id} />
      )}
    </details>
  );
}

/** The files that a version or a draft changed, each of which opens to its diff. */
export function Changes(props: ChangesProps) {
  const { webapp, id, isDraft } = props;
  const [page, setPage] = useState(1);
  const load = useLoad(async () => {
    const subject = (await request(isDraft ? OF_DRAFT : OF_VERSION, { ...keyOf(webapp), id, page })).webapp?.subject;
    if (!subject) throw new Error("This is no longer there. Reload the page.");
    return subject;
  }, String(page));

  return (
    <Loaded load={load}>
      {({ baseVersionId, changes: { items, totalPages } }) =>
        items.length === 0 ? (
          <p class="muted">No file changed.</p>
        ) : (
          <>
            <div class="changes">
              {items.map((change) => (
                <ChangedFile
                  key={change.path}
                  {...props}
                  base={baseVersionId}
                  change={change}
                  startsOpen={items.length <= 3}
                />
              ))}
            </div>
            <Pager page={page} totalPages={totalPages} onPage={setPage} />
          </>
        )
      }
    </Loaded>
  );
}
