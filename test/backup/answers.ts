import { hash } from "node:crypto";
import { withDatabase } from "../../src/cli/database/connect.ts";
import { approvedSigner } from "../app-platform/support.ts";
import { request } from "../support/index.ts";

/** What to ask of a data set. It is stored with the fixture, so that later releases are asked the same. */
export interface Questions {
  people: Record<string, { email: string; password: string } | { token: string }>;
  queries: { as: string; query: string }[];
  /** A private site is opened `as` someone. */
  pages: { as?: string; url: string; path: string }[];
  app: { name: string; secret: string; sql: string[] };
}

const digestOf = async (response: Response) =>
  `${response.status} ${response.headers.get("content-type")} ${hash("sha256", await response.bytes())}`;

/** Signed addresses give way to what they serve, and the port to a word. */
async function settled(value: unknown, name: string, port: string): Promise<unknown> {
  if (typeof value === "string") {
    return /^(download|logs)Url$/.test(name) ? digestOf(await request(value)) : value.replaceAll(`:${port}`, ":PORT");
  }
  if (typeof value !== "object" || value === null) return value;
  const entries = [];
  for (const [key, each] of Object.entries(value)) entries.push([key, await settled(each, key, port)]);
  return Array.isArray(value) ? entries.map(([, each]) => each) : Object.fromEntries(entries);
}

export async function answersOf(stack, { people, queries, pages }: Questions) {
  const { port } = new URL(stack.consoleUrl());
  const clients = {};
  for (const [name, person] of Object.entries(people)) {
    clients[name] =
      "token" in person ? stack.withToken(person.token) : await stack.signIn(person.email, person.password);
  }
  const answers = { queries: [], pages: [] };
  for (const { as, query } of queries) answers.queries.push(await settled(await clients[as].gql(query), "", port));
  for (const { as, path, ...page } of pages) {
    const url = page.url.replace("PORT", port);
    const response = as ? (await stack.openWebapp(clients[as], { url })).fetch(path) : request(new URL(path, url));
    answers.pages.push(await digestOf(await response));
  }
  return answers;
}

export function urlOf(variables: Record<string, string>): string {
  const { DB_USER, DB_PASSWORD, DB_HOST, DB_PORT, DB_NAME } = variables;
  return `postgresql://${DB_USER}:${DB_PASSWORD}@${DB_HOST}:${DB_PORT}/${DB_NAME}`;
}

/** What the app itself sees. It approves a certificate anew, which is an event, so ask this after `answersOf`. */
export async function appAnswersOf(stack, { app }: Questions) {
  const { marketplace, settings } = await approvedSigner(stack, app.name);
  const secret = (await settings.getSettingValue({ key: app.secret })).value.kind.value;
  const { variables } = await marketplace.getDatabase({});
  const rows = await withDatabase(urlOf(variables), async (client) => {
    await client.query("set timezone = 'UTC'; begin");
    const all = [];
    for (const query of app.sql)
      all.push(
        (await client.query(`with found as (${query}) select found::text from found`)).rows.map(({ found }) => found),
      );
    return all;
  });
  return { secret, schema: variables.DB_SCHEMA, rows };
}
