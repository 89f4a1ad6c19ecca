import { workspacePrefix } from "../../contracts/storage-keys.ts";

/** Where a version is, with all that its R2 keys are made of. */
export interface VersionAddress {
  workspaceId: string;
  datasetId: string;
  versionId: string;
}

// Keys nest as the rows do, so deleting a version or a dataset discards one prefix.

export function datasetPrefix(workspaceId: string, datasetId: string): string {
  return `${workspacePrefix(workspaceId)}datasets/${datasetId}/`;
}

export function versionPrefix({ workspaceId, datasetId, versionId }: VersionAddress): string {
  return `${datasetPrefix(workspaceId, datasetId)}${versionId}/`;
}

export function newFileKey(version: VersionAddress): string {
  return versionPrefix(version) + crypto.randomUUID();
}
