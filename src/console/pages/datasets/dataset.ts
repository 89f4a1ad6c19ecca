import { pathTo } from "../../../contracts/console-paths.ts";
import { uploadDatasetFile } from "../../../transfer/index.ts";
import { connection } from "../../api/connection.ts";
import { type Result, request } from "../../api/request.ts";
import type { PickedFile } from "../../components/dropped-files.ts";
import { startUpload } from "../../components/uploader.tsx";
import type { Workspace } from "../../shell/context.ts";

const DATASET = /* GraphQL */ `query Dataset($id: ID!) {
  dataset(id: $id) {
    id slug name description workspace { slug } permissions { update }
    versions(perPage: 1000) {
      totalItems
      items { id name changelog createdAt createdBy { displayName } files(perPage: 1) { totalItems } }
    }
    links(perPage: 1000) { items { id createdAt workspace { slug } permissions { delete } } }
  }
}`;
export const DATASET_CHANGED = /* GraphQL */ `subscription DatasetChanged($slug: String!, $after: String) {
  datasetChanged(workspaceSlug: $slug, after: $after) { cursor }
}`;

export type Dataset = NonNullable<Result<typeof DATASET>["dataset"]> & {
  /** A dataset is changed only from its own workspace. */
  canEdit: boolean;
};
export type Version = Dataset["versions"]["items"][number];

export interface DatasetProps {
  dataset: Dataset;
  reload(): void;
}

export async function loadDataset(slug: string, id: string): Promise<Dataset | null> {
  const { dataset } = await request(DATASET, { id });
  if (!dataset?.links.items.some(({ workspace }) => workspace.slug === slug)) return null;
  return { ...dataset, canEdit: dataset.permissions.update && dataset.workspace?.slug === slug };
}

export function datasetHref(workspace: string, dataset: string, versionId?: string): string {
  const path = pathTo("/workspaces/:workspace/datasets/:dataset", { workspace, dataset });
  return versionId ? `${path}?version=${versionId}` : path;
}

/** Of a workspace that the user is not in, only the slug is known. */
export const workspaceName = (known: Workspace[], slug = "") => known.find((each) => each.slug === slug)?.name ?? slug;

export function uploadToVersion(versionId: string, files: PickedFile[]): Promise<void> {
  return startUpload(files, (file, options) => uploadDatasetFile(connection, { versionId }, file, options));
}
