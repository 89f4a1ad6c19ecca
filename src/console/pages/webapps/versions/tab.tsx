import { Eye, FileDiff, History, Pencil, Trash2, Undo2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { useLoad } from "../../../api/hooks.ts";
import { Refused, type Result, request } from "../../../api/request.ts";
import { Button, LinkButton } from "../../../components/button.tsx";
import { confirmAction } from "../../../components/confirm.tsx";
import { Dialog } from "../../../components/dialog.tsx";
import { Badge, Empty, Loaded } from "../../../components/states.tsx";
import { type Column, Pager, Table } from "../../../components/table.tsx";
import { RelativeTime } from "../../../components/time.tsx";
import { toast } from "../../../components/toast.tsx";
import { formatDateTime } from "../../../format.ts";
import { Preview } from "../preview.tsx";
import { keyOf, pageOf, type TabProps, updateWebapp, type Webapp } from "../webapp.ts";
import { Changes } from "./changes.tsx";
import { confirmDiscard, deleteDraft } from "./drafts.ts";

const VERSIONS = /* GraphQL */ `query WebappVersions($workspace: String!, $slug: String!, $page: Int!) {
  webapp(workspaceSlug: $workspace, slug: $slug) {
    versions(page: $page, perPage: 20) {
      totalPages
      items { id message date authorName isPublished added modified removed previewUrl }
    }
  }
}`;

type Version = NonNullable<NonNullable<Result<typeof VERSIONS>["webapp"]>["versions"]>["items"][number];
type Entry = Version | Webapp["drafts"][number];

const titleOf = ({ message }: Entry) => message || "No message";

const AUTHORSHIP: Column<Entry>[] = [
  { title: "Author", cell: ({ authorName }) => authorName },
  { title: "Saved", cell: ({ date }) => <RelativeTime at={date} /> },
];

function Counts({ added, modified, removed }: Version) {
  const parts = Object.entries({ added, changed: modified, removed }).filter(([, count]) => count > 0);
  return (
    <span class="muted">
      {parts.map(([word, count]) => `${count.toLocaleString("en")} ${word}`).join(", ") || "None changed"}
    </span>
  );
}

function Inspect({ webapp, entry }: { webapp: Webapp; entry: Entry }) {
  const [shown, show] = useState<"changes" | "preview">();
  return (
    <>
      <Button kind="quiet" isSmall icon={FileDiff} onClick={() => show("changes")}>
        Changes
      </Button>
      <Button kind="quiet" isSmall icon={Eye} onClick={() => show("preview")}>
        Preview
      </Button>
      {shown && (
        <Dialog
          kind="wide"
          title={titleOf(entry)}
          lead={`${entry.authorName}, ${formatDateTime(entry.date)}`}
          onClose={() => show(undefined)}
        >
          {shown === "preview" ? (
            <Preview src={entry.previewUrl} />
          ) : (
            <Changes webapp={webapp} id={entry.id} isDraft={"revision" in entry} />
          )}
        </Dialog>
      )}
    </>
  );
}

function Drafts({ webapp, reload }: TabProps) {
  const name = (draft: Webapp["drafts"][number]) => (
    <span class="row">
      <b>{titleOf(draft)}</b> {draft.isOutdated && <Badge tone="warning">Outdated</Badge>}
    </span>
  );
  const actions = (draft: Entry) => (
    <>
      <Inspect webapp={webapp} entry={draft} />
      {webapp.permissions.update && (
        <>
          <LinkButton isSmall icon={Pencil} href={`${pageOf(webapp, "edit")}?draft=${draft.id}`}>
            Edit or publish
          </LinkButton>
          <Button
            kind="quiet"
            isSmall
            icon={Trash2}
            label="Discard"
            onClick={() => confirmDiscard(() => deleteDraft(draft.id)).then(reload)}
          />
        </>
      )}
    </>
  );
  return (
    <section class="group">
      <h2 class="muted">Drafts</h2>
      <Table
        label="Drafts"
        rows={webapp.drafts}
        rowKey={({ id }) => id}
        columns={[{ title: "Draft", cell: name }, ...AUTHORSHIP, { title: "Actions", kind: "actions", cell: actions }]}
      />
    </section>
  );
}

function RollBack({ webapp, reload, version }: TabProps & { version: Version }) {
  const verb = webapp.version && version.date > webapp.version.date ? "Restore" : "Roll back";

  function explain(error: unknown): never {
    if (!(error instanceof Refused) || error.code !== "OUTDATED_VERSION") throw error;
    throw new Error("Another version was published meanwhile, so nothing has changed. Close this to see it.");
  }

  async function ask() {
    const isDone = await confirmAction({
      title: "Publish this version again?",
      body: `Viewers get “${titleOf(version)}” at once. Every other version stays in the history.`,
      action: verb,
      run: () =>
        updateWebapp(webapp, { publishedVersionId: version.id, baseVersionId: webapp.version?.id }).catch(explain),
    });
    if (isDone) toast("That version is published again.");
    reload();
  }
  return (
    <Button isSmall icon={Undo2} onClick={ask}>
      {verb}
    </Button>
  );
}

export function VersionsTab(props: TabProps) {
  const { webapp } = props;
  const [page, setPage] = useState(1);
  const load = useLoad(
    async () => (await request(VERSIONS, { ...keyOf(webapp), page })).webapp?.versions ?? null,
    `${page} ${webapp.version?.id}`,
  );

  const name = (version: Version) => (
    <span class="row">
      <b>{titleOf(version)}</b> {version.isPublished && <Badge tone="success">Published</Badge>}
    </span>
  );
  const actions = (version: Version) => (
    <>
      {webapp.permissions.update && !version.isPublished && <RollBack {...props} version={version} />}
      <Inspect webapp={webapp} entry={version} />
    </>
  );
  return (
    <>
      {webapp.drafts.length > 0 && <Drafts {...props} />}
      <Loaded load={load}>
        {(versions) =>
          versions?.items.length ? (
            <section class="group">
              <h2 class="muted">History</h2>
              <Table
                label="Versions"
                rows={versions.items}
                rowKey={({ id }) => id}
                columns={[
                  { title: "Version", cell: name },
                  ...AUTHORSHIP,
                  { title: "Files", cell: Counts },
                  { title: "Actions", kind: "actions", cell: actions },
                ]}
              />
              <Pager page={page} totalPages={versions.totalPages} onPage={setPage} />
            </section>
          ) : (
            <Empty icon={History} title="No versions yet">
              <p class="muted">Each publication is kept here, to compare and to roll back to.</p>
            </Empty>
          )
        }
      </Loaded>
    </>
  );
}
