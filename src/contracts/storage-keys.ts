/** All of a workspace's R2 objects are under this prefix, and none is shared with another workspace. */
export function workspacePrefix(workspaceId: string): string {
  return `workspaces/${workspaceId}/`;
}

/** A webapp's file or manifest shard, named by its content. */
export function blobKey(workspaceId: string, sha256: string): string {
  return `${workspacePrefix(workspaceId)}blobs/${sha256}`;
}

/** An asset or manifest shard of an app's interface. No app shares one with another. */
export function appBlobKey(appName: string, sha256: string): string {
  return `apps/${appName}/blobs/${sha256}`;
}
