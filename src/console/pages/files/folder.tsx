import { Download, Folder, FolderPlus, FolderUp, Trash2, Upload } from "lucide-preact";
import { useState } from "preact/hooks";
import { useFollow, useLiveLoad } from "../../api/live.ts";
import { ActionButton } from "../../components/action-button.tsx";
import { Button } from "../../components/button.tsx";
import { DialogButton } from "../../components/dialog-button.tsx";
import { download } from "../../components/download.ts";
import { DropZone, useDrop } from "../../components/drop-zone.tsx";
import { chooseFiles } from "../../components/dropped-files.ts";
import { Checkbox, SearchBox } from "../../components/fields.tsx";
import { Page } from "../../components/layout.tsx";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Live } from "../../components/live.tsx";
import { KIND_ICONS, kindOf } from "../../components/preview/kinds.ts";
import { Empty } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { Uploads } from "../../components/uploader.tsx";
import { formatBytes } from "../../format.ts";
import { useWorkspace } from "../../shell/context.ts";
import { StorageLine } from "../storage/meter.tsx";
import { useStorage } from "../storage/storage.ts";
import { confirmDeleteFile, NewFolderDialog, useFolderUpload } from "./actions.tsx";
import { crumbsAbove, FILE_CHANGED, fileHref, listFolder, locateFile, nameOf } from "./operations.ts";

type Entry = Awaited<ReturnType<typeof listFolder>>["items"][number];

function EntryActions({ entry: { key, name, type }, reload }: { entry: Entry; reload(): void }) {
  const { slug, canEdit } = useWorkspace();
  const look = { kind: "quiet", isSmall: true } as const;
  return (
    <>
      {type === "FILE" && (
        <ActionButton
          {...look}
          icon={Download}
          label={`Download ${name}`}
          run={() => locateFile(slug, key).then(download)}
        />
      )}
      {canEdit && (
        <Button
          {...look}
          icon={Trash2}
          label={`Delete ${name}`}
          onClick={() => confirmDeleteFile(slug, key).then(reload)}
        />
      )}
    </>
  );
}

export function FolderView({ prefix }: { prefix: string }) {
  const { slug, canEdit } = useWorkspace();
  const paging = usePaging();
  const [showsHidden, setShowsHidden] = useState(false);
  const load = useLiveLoad(
    () => listFolder(slug, prefix, { query: paging.search, hide: !showsHidden, page: paging.page, perPage: 50 }),
    `${showsHidden} ${paging.key}`,
  );
  const storage = useStorage(slug);
  const feed = useFollow(FILE_CHANGED, { slug, prefix }, () => {
    load.reload();
    storage.reload();
  });
  const { upload, question } = useFolderUpload(slug, prefix, load.reload);
  const drop = useDrop({ onFiles: upload });

  const actions = (
    <>
      <DialogButton
        icon={FolderPlus}
        dialog={(close) => <NewFolderDialog {...{ slug, prefix }} onDone={load.reload} onClose={close} />}
      >
        New folder
      </DialogButton>
      <Button icon={FolderUp} onClick={() => chooseFiles("folder").then(upload)}>
        Upload a folder
      </Button>
      <Button kind="primary" icon={Upload} onClick={() => chooseFiles("files").then(upload)}>
        Upload files
      </Button>
    </>
  );
  const empty = canEdit ? (
    <DropZone title="No files here yet" hint="Drop files or folders to upload them." onFiles={upload} />
  ) : (
    <Empty icon={Folder} title="No files here yet">
      <p class="muted">What an editor uploads, or a pipeline writes, appears here at once.</p>
    </Empty>
  );
  function nameCell({ key, name, type, contentType }: Entry) {
    const Icon = type === "DIRECTORY" ? Folder : KIND_ICONS[kindOf(name, contentType)];
    return <Subject name={name} href={fileHref(slug, key)} mark={<Icon />} />;
  }

  return (
    <Page
      title={nameOf(prefix) || "Files"}
      lead={!prefix && "Shared by this workspace's people, webapps and pipelines."}
      crumbs={prefix ? crumbsAbove(slug, prefix) : undefined}
      actions={canEdit && actions}
    >
      <StorageLine usage={storage.data} />
      <Uploads />
      {question}
      <div class="stack drop-target" {...(canEdit && drop)}>
        <div class="spread">
          <SearchBox label="Search this folder" onChange={paging.setSearch} />
          <Checkbox label="Show hidden files" onChange={setShowsHidden} />
        </div>
        <Live load={load} feed={feed}>
          {(list) => (
            <Listing
              {...{ list, paging, empty }}
              label="Files"
              rowKey={({ key }) => key}
              columns={[
                { title: "Name", cell: nameCell },
                { title: "Size", kind: "number", cell: ({ size }) => size !== null && formatBytes(size) },
                { title: "Changed", cell: ({ updatedAt }) => updatedAt && <RelativeTime at={updatedAt} /> },
                {
                  title: "Actions",
                  kind: "actions",
                  cell: (entry) => <EntryActions entry={entry} reload={load.reload} />,
                },
              ]}
            />
          )}
        </Live>
      </div>
    </Page>
  );
}
