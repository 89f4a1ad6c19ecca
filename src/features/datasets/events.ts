import { type SQL, sql } from "drizzle-orm";
import { stored } from "../../core/rows.ts";
import { datasetLinks, datasets } from "./tables.ts";

/** The parts of an event that every change to a dataset has. Each workspace that can read it gets a copy. */
export function aboutDataset<More extends object>(
  datasetId: string,
  more: More,
): { data: { datasetId: string; name: SQL } & More; streams: SQL } {
  return {
    data: { datasetId, name: stored(datasets.name, datasetId), ...more },
    streams: sql`array(select workspace_id from ${datasetLinks} where dataset_id = ${datasetId})`,
  };
}

/** The same for a link, which only its two ends may learn of. */
export function aboutLink(datasetId: string, ownerId: string, workspaceId: string) {
  const streams = sql`${sql.param([...new Set([ownerId, workspaceId])])}::uuid[]`;
  return { ...aboutDataset(datasetId, { workspaceId }), streams };
}
