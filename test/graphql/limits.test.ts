import { getIntrospectionQuery } from "graphql";
import { beforeAll, describe, expect, test } from "vitest";
import { type Client, createWorkspace, openWebapp, publish, sql } from "../support/index.ts";

let ws: Awaited<ReturnType<typeof createWorkspace>>;
const clients: Record<string, Client> = {};
beforeAll(async () => {
  ws = await createWorkspace();
  clients.console = ws.admin;
  clients.proxy = await openWebapp(ws.admin, await publish(ws, { "index.html": "" }, { scopes: ["USER_READ"] }));
});

const aliases = (count: number, field: string) => Array.from({ length: count }, (_, n) => `a${n}: ${field}`).join(" ");

function nested(depth: number) {
  const path = Array.from({ length: depth - 2 }, (_, level) => (level % 2 ? "workspace" : "currentMembership"));
  return `{ workspace(slug: "${ws.slug}") { ${path.map((field) => `${field} { `).join("")}__typename${" }".repeat(depth)}`;
}

describe.each(["console", "proxy"])("on the %s", (host) => {
  async function expectRefusal(query: string, words: string) {
    const { data, errors } = await clients[host].raw(query);
    expect(errors).toMatchObject([
      { message: expect.stringContaining(words), extensions: { code: "VALIDATION_ERROR" } },
    ]);
    expect(data).toBeUndefined();
  }

  test("a query nests 15 levels deep, and no more", async () => {
    expect((await clients[host].gql(nested(15))).workspace).toBeTruthy();
    await expectRefusal(nested(16), "15 levels");
    await expectRefusal("{ a ".repeat(20_000), "15 levels");
  });

  test("the standard introspection query passes", async () => {
    const options = {
      descriptions: true,
      specifiedByUrl: true,
      directiveIsRepeatable: true,
      inputValueDeprecation: true,
    };
    expect((await clients[host].gql(getIntrospectionQuery(options))).__schema.types.length).toBeGreaterThan(50);
  });

  test("a query has 1,000 fields once its fragments are expanded, and no more", async () => {
    expect(Object.keys(await clients[host].gql(`{ ${aliases(1000, "__typename")} }`))).toHaveLength(1000);
    await expectRefusal(`{ ${aliases(1001, "__typename")} }`, "1000 fields");
    const doubling = Array.from({ length: 40 }, (_, n) => `fragment f${n} on Query { ...f${n + 1} ...f${n + 1} }`);
    await expectRefusal(`{ ...f0 } ${doubling.join(" ")} fragment f40 on Query { __typename }`, "1000 fields");
  });

  test("a query holds 100 KiB", async () => {
    await expectRefusal(`{ __typename } #${"é".repeat(51_200)}`, "100 KiB");
  });

  test.each([
    ["states its length", { "content-length": String(10 * 2 ** 20 + 1) }, 1],
    ["does not", {}, 10 * 2 ** 20 + 1],
  ])("a request over 10 MiB that %s is refused before its end", async (_, length, sent) => {
    const abort = new AbortController();
    const response = await clients[host].fetch("/graphql/", {
      method: "POST",
      headers: { "content-type": "application/json", ...length },
      body: new ReadableStream({ start: (controller) => controller.enqueue(Buffer.alloc(sent, " ")) }),
      signal: abort.signal,
    });
    expect([response.status, await response.text()]).toEqual([413, expect.stringContaining("10 MiB")]);
    abort.abort();
  });

  test("a reply holds 100,000 objects, introspection's included", async () => {
    const query = `{ ${aliases(200, "__schema { types { fields { type { name } } } }")} }`;
    await expectRefusal(query, "100000 objects");
  });
});

test("a page holds 10,000 rows, and a reply 100,000", async () => {
  await sql(
    `with added as (insert into users (email, first_name, last_name)
       select 'row-' || n || '-' || $2 || '@example.org', '', '' from generate_series(1, 10000) n returning id)
     insert into memberships (workspace_id, user_id, role) select $1, id, 'VIEWER' from added`,
    [ws.id, ws.slug],
  );
  const members = (count: number, perPage: number) =>
    ws.admin.raw(
      `{ workspace(slug: "${ws.slug}") { ${aliases(count, `members(perPage: ${perPage}) { items { id } }`)} } }`,
    );
  expect((await members(1, 10_000)).data.workspace.a0.items).toHaveLength(10_000);
  expect((await members(1, 10_001)).errors[0].message).toContain("10000 rows");
  const { data, errors } = await members(11, 10_000);
  expect([data, errors.length]).toEqual([undefined, 1]);
  expect(errors[0].message).toContain("100000 objects");
});
