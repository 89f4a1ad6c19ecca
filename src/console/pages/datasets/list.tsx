import { Database, Link2, Plus } from "lucide-preact";
import { useFollow, useLiveLoad } from "../../api/live.ts";
import { request } from "../../api/request.ts";
import { DialogButton } from "../../components/dialog-button.tsx";
import { SearchBox } from "../../components/fields.tsx";
import { Page } from "../../components/layout.tsx";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Live } from "../../components/live.tsx";
import { Badge, Empty } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { useSession, useWorkspace } from "../../shell/context.ts";
import { StorageLine } from "../storage/meter.tsx";
import { useStorage } from "../storage/storage.ts";
import { DATASET_CHANGED, datasetHref, workspaceName } from "./dataset.ts";
import { NewDatasetDialog } from "./dialogs.tsx";

const DATASETS = /* GraphQL */ `query Datasets($slug: String!, $query: String!, $page: Int!) {
  workspace(slug: $slug) { datasets(query: $query, page: $page, perPage: 25) {
    totalPages
    items { dataset { id name description updatedAt workspace { slug } latestVersion { name files(perPage: 1) { totalItems } } } }
  } }
}`;

/** Marks a dataset that another workspace owns. */
export function OriginBadge({ owner }: { owner?: string }) {
  const { workspaces, workspace } = useSession();
  if (owner === workspace?.slug) return null;
  return (
    <Badge tone="info" icon={Link2}>
      <span class="clipped origin">From {workspaceName(workspaces, owner)}</span>
    </Badge>
  );
}

export function DatasetsPage() {
  const { slug, canEdit } = useWorkspace();
  const paging = usePaging();
  const load = useLiveLoad(() => request(DATASETS, { slug, query: paging.search, page: paging.page }), paging.key);
  const storage = useStorage(slug);
  const feed = useFollow(DATASET_CHANGED, { slug }, () => {
    load.reload();
    storage.reload();
  });

  const actions = (
    <>
      <SearchBox label="Search datasets" onChange={paging.setSearch} />
      {canEdit && (
        <DialogButton kind="primary" icon={Plus} dialog={(close) => <NewDatasetDialog onClose={close} />}>
          New dataset
        </DialogButton>
      )}
    </>
  );
  const empty = (
    <Empty icon={Database} title="No datasets yet">
      <p class="muted">
        {canEdit
          ? "Choose New dataset, and drop the files of its first version."
          : "Ask an editor to create one, or to share one from another workspace."}
      </p>
    </Empty>
  );

  return (
    <Page title="Datasets" lead="Files in named versions that never change." actions={actions}>
      <StorageLine usage={storage.data} />
      <Live load={load} feed={feed}>
        {({ workspace }) => (
          <Listing
            {...{ paging, empty }}
            label="Datasets"
            list={workspace?.datasets ?? { items: [] }}
            rowKey={({ dataset }) => dataset.id}
            columns={[
              {
                title: "Name",
                cell: ({ dataset: { id, name, description, workspace } }) => (
                  <Subject
                    name={name}
                    href={datasetHref(slug, id)}
                    badge={<OriginBadge owner={workspace?.slug} />}
                    detail={description}
                  />
                ),
              },
              {
                title: "Latest version",
                cell: ({ dataset }) => dataset.latestVersion?.name ?? <small>None yet</small>,
              },
              { title: "Files", kind: "number", cell: ({ dataset }) => dataset.latestVersion?.files.totalItems },
              { title: "Changed", cell: ({ dataset }) => <RelativeTime at={dataset.updatedAt} /> },
            ]}
          />
        )}
      </Live>
    </Page>
  );
}
