import type { SubscriptionDatasetChangedArgs } from "../../core/resolver-types.generated.ts";
import { type ChangeKind, type Feed, workspaceHub } from "../../events/feed.ts";
import type { Event } from "../../events/types.ts";

export interface DatasetChange {
  kind: ChangeKind;
  datasetId: string;
}

/** From where the subscriber stands: a dataset that is linked in appears, and one that is unlinked goes. */
function kindOf({ type, data, streamId }: Event): ChangeKind {
  const isOwnLink = "workspaceId" in data && data.workspaceId === streamId;
  if (type === "DATASET_CREATED" || (type === "DATASET_LINKED" && isOwnLink)) return "CREATED";
  return type === "DATASET_DELETED" || (type === "DATASET_UNLINKED" && isOwnLink) ? "DELETED" : "UPDATED";
}

export const datasetChanged: Feed<SubscriptionDatasetChangedArgs, DatasetChange> = {
  hub: workspaceHub,
  select: (event) => ("datasetId" in event.data ? { kind: kindOf(event), datasetId: event.data.datasetId } : undefined),
};
