import { useState } from "preact/hooks";
import { uploadWorkspaceFile } from "../../../transfer/index.ts";
import { connection } from "../../api/connection.ts";
import { mutate } from "../../api/mutate.ts";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { Dialog, FormDialog } from "../../components/dialog.tsx";
import type { PickedFile } from "../../components/dropped-files.ts";
import { Field } from "../../components/fields.tsx";
import { toastFailure } from "../../components/toast.tsx";
import { startUpload } from "../../components/uploader.tsx";
import { formatCount } from "../../format.ts";
import { existingFiles, nameOf } from "./operations.ts";

const CREATE_FOLDER = /* GraphQL */ `mutation CreateFolder($input: CreateBucketFolderInput!) {
  createBucketFolder(input: $input) { success message }
}`;
const DELETE = /* GraphQL */ `mutation DeleteFile($input: DeleteBucketObjectInput!) {
  deleteBucketObject(input: $input) { success message }
}`;
const NAMED_CLASHES = 5;

export function confirmDeleteFile(workspaceSlug: string, objectKey: string): Promise<boolean> {
  const isFolder = objectKey.endsWith("/");
  return confirmAction({
    title: `Delete ${nameOf(objectKey)}?`,
    body: <p>{isFolder ? "The folder goes, with all that it holds." : "The file goes."} This cannot be undone.</p>,
    action: isFolder ? "Delete folder" : "Delete file",
    isDanger: true,
    run: () => mutate(DELETE, { workspaceSlug, objectKey }),
  });
}

export function NewFolderDialog(props: { slug: string; prefix: string; onDone(): void; onClose(): void }) {
  const { slug, prefix, onDone, onClose } = props;
  const create = (field: (name: string) => string) =>
    mutate(CREATE_FOLDER, { workspaceSlug: slug, folderKey: prefix + field("folder").trim() }).then(onDone);
  return (
    <FormDialog title="New folder" action="Create folder" onSubmit={create} onClose={onClose}>
      <Field label="Name" name="folder" />
    </FormDialog>
  );
}

/** Uploads into a folder. Render `question`, which asks before a file is replaced. */
export function useFolderUpload(workspaceSlug: string, prefix: string, onDone: () => void) {
  const [asked, ask] = useState<{ files: PickedFile[]; taken: Set<string> }>();

  function send(files: PickedFile[]) {
    ask(undefined);
    startUpload(files, (file, options) => uploadWorkspaceFile(connection, { workspaceSlug }, file, options)).then(
      onDone,
    );
  }

  function upload(picked: PickedFile[]) {
    if (picked.length === 0) return;
    const files = picked.map(({ path, file }) => ({ path: prefix + path, file }));
    const paths = files.map(({ path }) => path);
    existingFiles(workspaceSlug, prefix, paths).then(
      (taken) => (taken.size > 0 ? ask({ files, taken }) : send(files)),
      toastFailure,
    );
  }

  if (!asked) return { upload };
  const { files, taken } = asked;
  const fresh = files.filter(({ path }) => !taken.has(path));
  const close = () => ask(undefined);
  const question = (
    <Dialog
      title={`Replace ${formatCount(taken.size, "file")}?`}
      lead="What is replaced cannot be brought back."
      onClose={close}
    >
      <ul class="picked">
        {[...taken].slice(0, NAMED_CLASHES).map((path) => (
          <li key={path}>{path.slice(prefix.length)}</li>
        ))}
        {taken.size > NAMED_CLASHES && <li class="muted">and {taken.size - NAMED_CLASHES} more</li>}
      </ul>
      <div class="form-actions">
        <Button onClick={close}>Cancel</Button>
        {fresh.length > 0 && <Button onClick={() => send(fresh)}>Upload only the new</Button>}
        <Button kind="danger" onClick={() => send(files)}>
          Replace
        </Button>
      </div>
    </Dialog>
  );
  return { upload, question };
}
