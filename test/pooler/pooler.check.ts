import { neon, neonConfig } from "@neondatabase/serverless";
import { afterAll, expect, test } from "vitest";
import { appsDatabaseUrlOf } from "../../src/cli/local/apps-database.ts";
import { consoleUrl, sql as onSharedStack, request, startOwnStack } from "../support/index.ts";

const stack = await startOwnStack();
afterAll(stack.stop);

test.each([
  ["the platform's", stack.databaseUrl],
  ["the apps'", appsDatabaseUrlOf(stack.databaseUrl)],
])("a stack of this run reaches %s database through a pooler that keeps no session", async (_, url) => {
  neonConfig.fetchEndpoint = stack.databaseEndpoint;
  const sql = neon(url);
  await sql`create temporary table remembered ()`;
  await expect(sql`select from remembered`).rejects.toMatchObject({ code: "42P01" });
  await sql.transaction([sql`create temporary table remembered ()`, sql`select from remembered`]);
});

test("so does the Worker of the stack that files share", async () => {
  await request(`${consoleUrl()}/health`);
  expect(await onSharedStack("select from pg_stat_activity where query = 'DISCARD ALL'")).not.toEqual([]);
});
