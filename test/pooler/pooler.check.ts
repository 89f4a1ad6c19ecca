import { neon, neonConfig } from "@neondatabase/serverless";
import { expect, onTestFinished, test } from "vitest";
import { startOwnStack } from "../support/index.ts";

test("the stacks of this run reach Postgres through a pooler that keeps no session", async () => {
  const stack = await startOwnStack();
  onTestFinished(stack.stop);
  neonConfig.fetchEndpoint = stack.databaseEndpoint;
  const sql = neon(stack.databaseUrl);
  await sql`create temporary table remembered ()`;
  await expect(sql`select from remembered`).rejects.toMatchObject({ code: "42P01" });
  await sql.transaction([sql`create temporary table remembered ()`, sql`select from remembered`]);
});
