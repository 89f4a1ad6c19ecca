import { hash } from "node:crypto";
import { withDatabase } from "./database.ts";

const OWNER = "veranda_apps";
const DATABASE = "apps";

export function appsDatabaseUrlOf(databaseUrl: string): string {
  const url = new URL(databaseUrl);
  const password = hash("sha256", `${OWNER} ${url.password}`);
  return Object.assign(url, { username: OWNER, password, pathname: `/${DATABASE}`, search: "sslmode=disable" }).href;
}

/** Makes the second database, and returns its URL. As on Neon, its owner may create roles but is no superuser. */
export async function ensureAppsDatabase(databaseUrl: string): Promise<string> {
  const url = appsDatabaseUrlOf(databaseUrl);
  const { password } = new URL(url);
  await withDatabase(databaseUrl, async (client) => {
    const { rows } = await client.query(
      "select to_regrole($1) is not null as has_role, exists (select from pg_database where datname = $2) as has_database",
      [OWNER, DATABASE],
    );
    if (!rows[0].has_role) await client.query(`create role ${OWNER} login createrole password '${password}'`);
    if (!rows[0].has_database) await client.query(`create database ${DATABASE} owner ${OWNER} strategy file_copy`);
  });
  return url;
}
