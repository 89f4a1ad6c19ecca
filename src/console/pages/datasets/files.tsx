import { Download, FileX, Lock } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { useLiveLoad } from "../../api/live.ts";
import { type Result, request } from "../../api/request.ts";
import { ActionButton } from "../../components/action-button.tsx";
import { Dialog } from "../../components/dialog.tsx";
import { download } from "../../components/download.ts";
import { DropZone } from "../../components/drop-zone.tsx";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Live } from "../../components/live.tsx";
import { Missing } from "../../components/missing.tsx";
import { KIND_ICONS, kindOf } from "../../components/preview/kinds.ts";
import { FilePreview } from "../../components/preview/preview.tsx";
import { Badge, Empty } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { formatBytes } from "../../format.ts";
import { type DatasetProps, uploadToVersion, type Version } from "./dataset.ts";

const FILES = /* GraphQL */ `query DatasetFiles($id: ID!, $page: Int!) {
  datasetVersion(id: $id) { files(page: $page, perPage: 50) { totalPages items { id uri contentType size downloadUrl } } }
}`;
const LOCATE = /* GraphQL */ `query LocateDatasetFile($id: ID!, $attachment: Boolean!) {
  datasetVersionFile(id: $id) { downloadUrl(attachment: $attachment) }
}`;

type VersionFile = NonNullable<Result<typeof FILES>["datasetVersion"]>["files"]["items"][number];

/** Asked for at each use, since the listing's own URL ends after a few minutes. */
const locate = async (id: string, attachment: boolean) =>
  (await request(LOCATE, { id, attachment })).datasetVersionFile?.downloadUrl;

function FileName({ file: { uri, contentType, downloadUrl }, onOpen }: { file: VersionFile; onOpen(): void }) {
  const Icon = KIND_ICONS[kindOf(uri, contentType)];
  if (!downloadUrl) return <Subject mark={<Icon />} name={uri} badge={<Badge tone="warning">Not uploaded</Badge>} />;
  const opener = (
    <button type="button" class="bare" onClick={onOpen}>
      {uri}
    </button>
  );
  return <Subject mark={<Icon />} name={opener} />;
}

/** Render it outside the list, whose styles would reach a previewed table. */
function PreviewDialog({ file: { id, uri, contentType, size }, onClose }: { file: VersionFile; onClose(): void }) {
  return (
    <Dialog title={uri} lead={formatBytes(size)} kind="wide" onClose={onClose}>
      <FilePreview name={uri} {...{ contentType, size }} locate={() => locate(id, false)} />
    </Dialog>
  );
}

function VersionFiles({ dataset, reload, version }: DatasetProps & { version: Version }) {
  const paging = usePaging();
  const [opened, open] = useState<VersionFile>();
  const load = useLiveLoad(() => request(FILES, { id: version.id, page: paging.page }), paging.key);
  useEffect(() => void (load.data && load.reload()), [dataset]);
  useEffect(load.reload, [version.files.totalItems]);
  const isLatest = version === dataset.versions.items[0];
  const takesFiles = isLatest && dataset.canEdit;

  return (
    <>
      <hgroup>
        <div class="row">
          <h2>{version.name}</h2>
          {isLatest ? <Badge tone="success">Latest</Badge> : <Badge icon={Lock}>Locked</Badge>}
          <small>
            Created <RelativeTime at={version.createdAt} /> {version.createdBy && `by ${version.createdBy.displayName}`}
          </small>
        </div>
        {version.changelog && <p class="muted prose">{version.changelog}</p>}
      </hgroup>
      <Live load={load} feed={{}}>
        {({ datasetVersion }) => (
          <Listing
            label="Files"
            list={datasetVersion?.files ?? { items: [] }}
            paging={paging}
            empty={!takesFiles && <Empty icon={FileX} title="This version has no files" />}
            rowKey={({ id }) => id}
            columns={[
              { title: "Name", cell: (file) => <FileName file={file} onOpen={() => open(file)} /> },
              { title: "Size", kind: "number", cell: ({ size }) => formatBytes(size) },
              {
                title: "Actions",
                kind: "actions",
                cell: ({ id, uri, downloadUrl }) =>
                  downloadUrl && (
                    <ActionButton
                      kind="quiet"
                      isSmall
                      icon={Download}
                      label={`Download ${uri}`}
                      run={() => locate(id, true).then(download)}
                    />
                  ),
              },
            ]}
          />
        )}
      </Live>
      {opened && <PreviewDialog file={opened} onClose={() => open(undefined)} />}
      {takesFiles && (
        <DropZone
          isCompact
          title={`Add files to ${version.name}`}
          hint="A file cannot be replaced. To correct one, make a new version."
          onFiles={(files) => uploadToVersion(version.id, files).then(reload)}
        />
      )}
    </>
  );
}

export function FilesTab({ dataset, reload }: DatasetProps) {
  const { query, path } = useLocation();
  const version = dataset.versions.items.find(({ id }) => !query.version || id === query.version);
  if (version) return <VersionFiles key={version.id} {...{ dataset, reload, version }} />;
  if (query.version) return <Missing what="version" back={{ label: "the latest", href: path }} />;
  return <NoVersions dataset={dataset} />;
}

export function NoVersions({ dataset }: Pick<DatasetProps, "dataset">) {
  return (
    <Empty icon={FileX} title="No versions yet">
      <p class="muted">{dataset.canEdit ? "Choose New version, and drop its files." : "Ask an editor to add one."}</p>
    </Empty>
  );
}
