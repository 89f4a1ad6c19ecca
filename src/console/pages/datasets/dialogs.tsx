import { useRef, useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { mutate } from "../../api/mutate.ts";
import { FormDialog } from "../../components/dialog.tsx";
import type { PickedFile } from "../../components/dropped-files.ts";
import { Field, TextArea } from "../../components/fields.tsx";
import { PickedFiles } from "../../components/picked-files.tsx";
import { useWorkspace } from "../../shell/context.ts";
import { type DatasetProps, datasetHref, uploadToVersion, type Version } from "./dataset.ts";

const CREATE = /* GraphQL */ `mutation CreateDataset($input: CreateDatasetInput!) {
  createDataset(input: $input) { success message dataset { id } }
}`;
const CREATE_VERSION = /* GraphQL */ `mutation CreateDatasetVersion($input: CreateDatasetVersionInput!) {
  createDatasetVersion(input: $input) { success message version { id } }
}`;
const UPDATE_VERSION = /* GraphQL */ `mutation UpdateDatasetVersion($input: UpdateDatasetVersionInput!) {
  updateDatasetVersion(input: $input) { success message }
}`;

type Closing = { onClose(): void };

/** The upload goes on after this has returned. */
async function addVersion(input: { datasetId: string; name: string; changelog?: string }, files: PickedFile[]) {
  const { version } = await mutate(CREATE_VERSION, input);
  if (version && files.length > 0) uploadToVersion(version.id, files);
}

export function NewDatasetDialog({ onClose }: Closing) {
  const { slug } = useWorkspace();
  const { route } = useLocation();
  const [files, setFiles] = useState<PickedFile[]>([]);
  // If the version fails, a second try must not make a second dataset.
  const created = useRef<string>(undefined);

  async function create(field: (name: string) => string) {
    const input = { workspaceSlug: slug, name: field("title"), description: field("description") };
    created.current ??= (await mutate(CREATE, input)).dataset?.id;
    const datasetId = created.current ?? "";
    if (files.length > 0) await addVersion({ datasetId, name: "v1" }, files);
    route(datasetHref(slug, datasetId));
  }

  return (
    <FormDialog title="New dataset" action="Create dataset" onSubmit={create} onClose={onClose}>
      <Field label="Name" name="title" />
      <TextArea label="Description" name="description" optional />
      <PickedFiles
        title="Drop the files of its first version"
        hint="Or add them later."
        files={files}
        onChange={setFiles}
      />
    </FormDialog>
  );
}

export function NewVersionDialog({ dataset, reload, onClose }: DatasetProps & Closing) {
  const { slug } = useWorkspace();
  const { route } = useLocation();
  const [files, setFiles] = useState<PickedFile[]>([]);
  const numbers = dataset.versions.items.map(({ name }) => Number(/^v(\d+)$/.exec(name)?.[1] ?? 0));

  async function create(field: (name: string) => string) {
    await addVersion({ datasetId: dataset.id, name: field("title"), changelog: field("changelog") }, files);
    reload();
    route(datasetHref(slug, dataset.id));
  }

  return (
    <FormDialog
      title="New version"
      lead="It holds only the files that you give it, and locks the earlier versions."
      action="Create version"
      onSubmit={create}
      onClose={onClose}
    >
      <Field label="Name" name="title" initial={`v${Math.max(numbers.length, ...numbers) + 1}`} />
      <TextArea label="What changed" name="changelog" optional />
      <PickedFiles title="Drop its files" files={files} onChange={setFiles} />
    </FormDialog>
  );
}

export function EditVersionDialog({ version, reload, onClose }: { version: Version; reload(): void } & Closing) {
  const save = (field: (name: string) => string) =>
    mutate(UPDATE_VERSION, { versionId: version.id, name: field("title"), changelog: field("changelog") || null }).then(
      reload,
    );
  return (
    <FormDialog title={`Edit ${version.name}`} action="Save" onSubmit={save} onClose={onClose}>
      <Field label="Name" name="title" initial={version.name} />
      <TextArea label="What changed" name="changelog" initial={version.changelog} optional />
    </FormDialog>
  );
}
