import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { datasetsOf, workspaceWithDataset } from "../datasets/support.ts";
import { filesOf } from "../files/support.ts";
import { foreignToken, membershipOf, mutate, newToken, read } from "../people/operations.ts";
import {
  admin,
  anonymous,
  createWorkspace,
  eventually,
  openWebapp,
  publish,
  roundTrips,
  sql,
} from "../support/index.ts";

const codeOf = ({ errors }) => errors?.[0].extensions.code;
const logOf = async (workspace, args: string, fields: string) =>
  (await read(workspace.admin, workspace, `auditLog(${args}) { ${fields} }`)).auditLog;

test("the audit log says who changed what and when, newest first, and outlasts the member", async () => {
  const workspace = await createWorkspace();
  const { slug, editor } = workspace;
  const token = await newToken(editor, workspace);
  await filesOf(token.client, slug).write("a.txt", "x");
  await filesOf(editor, slug).write("a.txt", "xy", true);
  await mutate(editor, "deleteWorkspaceMember", { membershipId: (await membershipOf(editor, workspace)).id });

  const fields = "items { cursor type actor { email } tokenId webappId at data changedFields workspaceSlug }";
  const { items } = await logOf(workspace, "perPage: 3", fields);
  const common = { actor: { email: editor.email }, webappId: null, workspaceSlug: slug };
  expect(items).toMatchObject([
    { ...common, cursor: "6", type: "MEMBER_REMOVED", data: { email: editor.email }, changedFields: [] },
    { ...common, cursor: "5", type: "FILE_UPDATED", tokenId: null, data: { size: 2 }, changedFields: ["content"] },
    { ...common, cursor: "4", type: "FILE_CREATED", tokenId: token.id, data: { key: "a.txt", size: 1 } },
  ]);
  const times = items.map(({ at }) => Date.parse(at));
  expect(times).toEqual(times.toSorted((a, b) => b - a));
  expect(Math.abs(times[0] - Date.now())).toBeLessThan(60_000);
});

test("it is paged, and filtered by type and by actor", async () => {
  const workspace = await createWorkspace();
  const { slug, editor, outsider } = workspace;
  for (const key of ["1", "2", "3", "4", "5"]) await filesOf(editor, slug).write(key, "x");
  await filesOf(workspace.admin, slug).write("6", "x");
  await filesOf(editor, slug).delete("1");
  const page = async (args) => {
    const { items, ...rest } = await logOf(workspace, args, "items { data } pageNumber totalItems totalPages");
    return { keys: items.map(({ data }) => data.key).join(""), ...rest };
  };
  const created = "types: [FILE_CREATED]";
  expect(await page(`${created}, perPage: 4`)).toEqual({ keys: "6543", pageNumber: 1, totalItems: 6, totalPages: 2 });
  expect(await page(`${created}, perPage: 4, page: 2`)).toMatchObject({ keys: "21", pageNumber: 2 });
  expect(await page(`${created}, perPage: 4, page: 3`)).toMatchObject({ keys: "", totalItems: 6 });
  expect(await page(`actorId: "${editor.id}"`)).toMatchObject({ keys: "154321" });
  expect(await page(`${created}, actorId: "${editor.id}"`)).toMatchObject({ keys: "54321" });
  expect(await page(`actorId: "${outsider.id}"`)).toMatchObject({ totalItems: 0 });
  expect(await page("types: []")).toMatchObject({ totalItems: 9 });
  await expect(page("page: 0")).rejects.toThrow("Pages count from 1");
  for (const [args, keys, hasNextPage] of [
    ["perPage: 5", 5, true],
    ["perPage: 6", 6, false],
    ["perPage: 3, page: 2", 3, false],
    ["perPage: 3, page: 3", 0, false],
  ]) {
    for (const totals of ["", "totalItems"]) {
      const log = await logOf(workspace, `${created}, ${args}`, `items { type } hasNextPage ${totals}`);
      expect([log.items.length, log.hasNextPage], args).toEqual([keys, hasNextPage]);
    }
  }
  const count = (type) => `${type}: auditLog(types: [${type}]) { totalItems }`;
  expect(await read(workspace.admin, workspace, ["FILE_CREATED", "FILE_DELETED"].map(count).join())).toEqual({
    FILE_CREATED: { totalItems: 6 },
    FILE_DELETED: { totalItems: 1 },
  });
});

test("the logs of many workspaces take the round trips of one", async () => {
  const { admin: owner } = await createWorkspace();
  async function cost() {
    const before = roundTrips();
    await owner.gql("{ workspaces { items { auditLog { totalItems items { actor { id } workspaceSlug } } } } }");
    return roundTrips() - before;
  }
  const forOne = await cost();
  for (const _ of [1, 2, 3]) await (await createWorkspace()).addMember(owner, "ADMIN");
  expect(Math.min(await cost(), await cost())).toBeLessThanOrEqual(forOne);
});

test("only the workspace's admins read it, and never through a webapp or a linked dataset", async () => {
  const { workspace, dataset } = await workspaceWithDataset();
  const query = `{ workspace(slug: "${workspace.slug}") { auditLog { totalItems } } }`;
  for (const client of [workspace.admin, await admin(), (await newToken(workspace.admin, workspace)).client]) {
    expect((await client.gql(query)).workspace.auditLog.totalItems).toBeGreaterThan(0);
  }
  for (const client of [workspace.editor, workspace.viewer, (await newToken(workspace.editor, workspace)).client]) {
    expect(codeOf(await client.raw(query))).toBe("PERMISSION_DENIED");
  }
  for (const client of [workspace.outsider, anonymous(), await foreignToken(workspace)]) {
    expect((await client.raw(query)).data).toEqual({ workspace: null });
  }
  const page = await openWebapp(
    workspace.admin,
    await publish(workspace, { "index.html": "App" }, { scopes: [...SCOPES] }),
  );
  expect((await page.raw(query)).status).toBe(403);

  const reader = await createWorkspace();
  await reader.addMember(workspace.editor, "EDITOR");
  await datasetsOf(workspace.editor).link(dataset.id, reader.slug);
  const linked = await reader.admin.raw(`{ dataset(id: "${dataset.id}") { workspace { auditLog { totalItems } } } }`);
  expect([codeOf(linked), linked.data]).toEqual(["PERMISSION_DENIED", { dataset: { workspace: null } }]);
});

const LETTERS = "{ deadLetters { totalItems items { id body reason attempts createdAt } } }";
const acting = (mutation: string, id: string) =>
  `mutation { result: ${mutation}(input: { id: "${id}" }) { success errors } }`;
const addLetter = async (body: string, eventId: string | null = null) =>
  (
    await sql("insert into dead_letters (body, event_id, reason, attempts) values ($1, $2, 'Failed', 5) returning id", [
      body,
      eventId,
    ])
  )[0].id;

test("dead letters are closed to all but a signed-in installation admin", async () => {
  const workspace = await createWorkspace();
  const root = await admin();
  const id = await addLetter("{}");
  const page = await openWebapp(root, await publish(workspace, { "index.html": "App" }, { scopes: [...SCOPES] }));
  for (const client of [
    anonymous(),
    workspace.admin,
    workspace.viewer,
    (await newToken(root, workspace)).client,
    page,
  ]) {
    expect(codeOf(await client.raw(LETTERS))).toBe("PERMISSION_DENIED");
    for (const mutation of ["replayDeadLetter", "deleteDeadLetter"]) {
      const answer = await client.raw(acting(mutation, id));
      expect(codeOf(answer) ?? answer.data.result.errors[0]).toBe("PERMISSION_DENIED");
    }
  }
  expect((await root.gql(LETTERS)).deadLetters.items[0]).toMatchObject({
    id,
    body: "{}",
    reason: "Failed",
    attempts: 5,
  });
  expect(await root.gql(acting("deleteDeadLetter", id))).toEqual({ result: { success: true, errors: [] } });
  for (const query of [acting("deleteDeadLetter", id), acting("replayDeadLetter", randomUUID())]) {
    expect((await root.gql(query)).result.errors).toEqual(["NOT_FOUND"]);
  }
});

test("a replayed dead letter is handled, unless it is malformed: then it comes back", async () => {
  const root = await admin();
  const [{ id: eventId }] = await sql(
    "insert into events (stream_id, sequence, type, data) values ($1, 1, 'WORKSPACE_CREATED', '{}') returning id",
    [randomUUID()],
  );
  for (const id of [await addLetter('"nonsense"'), await addLetter(`{"eventId":${eventId}}`, eventId)]) {
    expect((await root.gql(acting("replayDeadLetter", id))).result.success).toBe(true);
  }
  await eventually(async () => {
    expect(await sql("select from events where id = $1 and handled_at is not null", [eventId])).toHaveLength(1);
    const { items } = (await root.gql(LETTERS)).deadLetters;
    expect(items[0]).toMatchObject({ body: '"nonsense"', reason: expect.stringContaining("Malformed") });
  }, 15_000);
  await sql("delete from dead_letters where body = $1", ['"nonsense"']);
});
