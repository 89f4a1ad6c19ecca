import { Pencil, Trash2 } from "lucide-preact";
import { mutate } from "../../api/mutate.ts";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { DialogButton } from "../../components/dialog-button.tsx";
import { Subject } from "../../components/listing.tsx";
import { Badge } from "../../components/states.tsx";
import { Table } from "../../components/table.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { formatCount } from "../../format.ts";
import { useWorkspace } from "../../shell/context.ts";
import { type DatasetProps, datasetHref, type Version } from "./dataset.ts";
import { EditVersionDialog } from "./dialogs.tsx";
import { NoVersions } from "./files.tsx";

const DELETE = /* GraphQL */ `mutation DeleteDatasetVersion($input: DeleteDatasetVersionInput!) {
  deleteDatasetVersion(input: $input) { success message }
}`;

function VersionActions({ version, reload }: { version: Version; reload(): void }) {
  const { id, name, files } = version;
  const remove = () =>
    confirmAction({
      title: `Delete ${name}?`,
      body: <p>It goes with its {formatCount(files.totalItems, "file")}. This cannot be undone.</p>,
      action: "Delete version",
      isDanger: true,
      run: () => mutate(DELETE, { versionId: id }).then(reload),
    });
  return (
    <>
      <DialogButton
        kind="quiet"
        isSmall
        icon={Pencil}
        label={`Edit ${name}`}
        dialog={(close) => <EditVersionDialog {...{ version, reload }} onClose={close} />}
      />
      <Button kind="quiet" isSmall icon={Trash2} label={`Delete ${name}`} onClick={remove} />
    </>
  );
}

export function VersionsTab({ dataset, reload }: DatasetProps) {
  const { slug } = useWorkspace();
  const { items, totalItems } = dataset.versions;
  if (items.length === 0) return <NoVersions dataset={dataset} />;
  return (
    <>
      <Table
        label="Versions"
        rows={items}
        rowKey={({ id }) => id}
        columns={[
          {
            title: "Version",
            cell: ({ id, name, changelog }) => (
              <Subject
                name={name}
                href={datasetHref(slug, dataset.id, id)}
                badge={id === items[0]?.id && <Badge tone="success">Latest</Badge>}
                detail={changelog}
              />
            ),
          },
          { title: "Files", kind: "number", cell: ({ files }) => files.totalItems },
          { title: "Author", cell: ({ createdBy }) => createdBy?.displayName },
          { title: "Created", cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
          dataset.canEdit && {
            title: "Actions",
            kind: "actions",
            cell: (version) => <VersionActions {...{ version, reload }} />,
          },
        ]}
      />
      {totalItems > items.length && <small>These are the newest of {formatCount(totalItems, "version")}.</small>}
    </>
  );
}
