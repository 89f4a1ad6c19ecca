import { type SQL, sql } from "drizzle-orm";
import { stored } from "../../core/rows.ts";
import type { EventDraft } from "../../events/drafts.ts";
import { datasetLinks, datasets } from "../datasets/tables.ts";
import { users } from "../identity/tables.ts";
import type { Membership } from "./tables.ts";

export function aboutMember({ userId, role }: Pick<Membership, "userId" | "role">) {
  return { userId, role, email: stored(users.email, userId) };
}

/** A workspace's deletion takes its datasets from the workspaces that they are linked to, and its links from others'. */
export function severedLinks(workspaceId: string): EventDraft {
  const [owner, reader]: [SQL, SQL] = [sql`${datasets.workspaceId}`, sql`${datasetLinks.workspaceId}`];
  return {
    type: "DATASET_UNLINKED",
    each: sql`${datasetLinks} join ${datasets} on ${datasets.id} = ${datasetLinks.datasetId}`,
    when: sql`${owner} <> ${reader} and ${workspaceId} in (${owner}, ${reader})`,
    streams: sql`array_remove(array[${owner}, ${reader}], ${workspaceId})`,
    data: { datasetId: sql`${datasets.id}`, name: sql`${datasets.name}`, workspaceId: reader },
  };
}
