import { randomUUID } from "node:crypto";
import { mutate } from "../files/support.ts";
import type { Client } from "../support/index.ts";

const RESULT = "isImported problemCount problems { row field message }";

/** One import's operations. Rows are numbered from 2, and `entry` is taken out of their values. */
export function importOf(client: Client, workspaceSlug: string, table: string, id = randomUUID()) {
  const which = { workspaceSlug, table, id };
  const api = {
    id,
    stage(given: object[], chunk = 0) {
      const rows = given.map(({ entry, ...values }, place) => ({ row: place + 2, values, entry }));
      return mutate(client, "stageTableImport", { ...which, chunk, rows }, RESULT);
    },
    commit: (rowCount: number, dryRun = false) =>
      mutate(client, "commitTableImport", { ...which, rowCount, dryRun }, RESULT),
    cancel: () => mutate(client, "cancelTableImport", { workspaceSlug, id }),
    /** Stages and commits. It gives the first answer that is no plain success. */
    async all(...rows: object[]) {
      const staged = await api.stage(rows);
      return staged.success && staged.problemCount === 0 ? api.commit(rows.length) : staged;
    },
  };
  return api;
}
