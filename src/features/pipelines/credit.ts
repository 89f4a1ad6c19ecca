import type { Context } from "../../core/context.ts";
import type { Statement } from "../../core/database.ts";
import { runDatasetVersions } from "./tables.ts";

/** The write that lists a new dataset version among its run's, if the caller is a run. */
export function creditRun({ db, caller }: Context, datasetVersionId: string): Statement[] {
  return caller.kind === "run" ? [db.insert(runDatasetVersions).values({ runId: caller.runId, datasetVersionId })] : [];
}
