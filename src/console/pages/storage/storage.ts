import { useLiveLoad } from "../../api/live.ts";
import { type Result, request } from "../../api/request.ts";

const STORAGE = /* GraphQL */ `query WorkspaceStorage($slug: String!) {
  workspace(slug: $slug) {
    storage { usedBytes quotaBytes hasOwnQuota fileBytes datasetBytes webappBytes pipelineBytes logBytes tableBytes }
  }
}`;

type Storage = NonNullable<Result<typeof STORAGE>["workspace"]>["storage"];
export type Usage = Pick<Storage, "usedBytes" | "quotaBytes" | "hasOwnQuota">;

const NEARLY_FULL = 0.9;

export function levelOf({ usedBytes, quotaBytes }: Usage): "full" | "nearly full" | undefined {
  if (quotaBytes === null || usedBytes < quotaBytes * NEARLY_FULL) return undefined;
  return usedBytes >= quotaBytes ? "full" : "nearly full";
}

export function useStorage(slug: string) {
  return useLiveLoad(async () => {
    const { workspace } = await request(STORAGE, { slug });
    if (!workspace) throw new Error("You can no longer open this workspace.");
    return workspace.storage;
  }, slug);
}
