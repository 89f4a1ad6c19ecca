import { expect, onTestFinished, test } from "vitest";
import { connect } from "../live/transports.ts";
import { consoleUrl, createUser, openWebapp, publish } from "../support/index.ts";
import { grant, pluck, refused, succeeded, tablesOf, workspaceWithTables } from "./support.ts";

const MINE_OR_SHARED = { or: [{ createdBy: { isMe: true } }, { isShared: true }] };
const TABLES = {
  notes: {
    kind: "history",
    fields: { text: { type: "text" }, isShared: { type: "boolean" }, isLocked: { type: "boolean" } },
    rules: {
      viewer: {
        read: MINE_OR_SHARED,
        create: { isLocked: { ne: true } },
        update: { createdBy: { isMe: true }, isLocked: { ne: true } },
      },
    },
  },
  replies: { fields: { note: { type: "reference", table: "notes" } }, rules: { viewer: { read: true, create: true } } },
  tips: { fields: { text: { type: "text" } }, rules: { viewer: { create: true }, editor: { read: "own" } } },
  plain: { fields: { text: { type: "text" } } },
};

async function scene() {
  const made = await workspaceWithTables(TABLES);
  const user = await createUser();
  await made.workspace.addMember(user, "VIEWER");
  return { ...made, otherUser: user, other: tablesOf(user, made.workspace.slug) };
}

test("a rule holds alike for rows, lists, totals, groups, history and references", async () => {
  const { viewer, other, editor } = await scene();
  const [mine] = await viewer.add("notes", { text: "mine" });
  const [secret, shared] = await other.add("notes", { text: "secret" }, { text: "shared", isShared: true });
  const [reply] = await other.add("replies", { note: secret.id });

  expect(await viewer.page("notes", {}, "items totalItems")).toEqual({ items: [mine, shared], totalItems: 2 });
  expect(await viewer.list("notes", { filter: { or: [{ text: "secret" }, { not: {} }] } })).toEqual([]);
  expect(pluck((await viewer.groups("notes", { groupBy: ["text"] })).items, "key")).toEqual([
    { text: "mine" },
    { text: "shared" },
  ]);
  expect(await viewer.get("notes", secret.id)).toBeNull();
  expect((await viewer.history("notes", secret.id)).items).toEqual([]);
  expect((await viewer.get("replies", reply.id, { expand: ["note"] })).expanded).toEqual({ note: null });
  expect(await viewer.create("replies", { note: secret.id })).toMatchObject(
    refused("INVALID_INPUT", /that you may see/),
  );
  expect(await editor.list("notes")).toHaveLength(3);

  const { row: withdrawn } = await other.update("notes", shared, { isShared: false });
  for (const isDeleted of [false, true]) {
    if (isDeleted) succeeded(await editor.delete("notes", withdrawn));
    expect(await viewer.list("notes", { asOf: shared.updatedAt })).toEqual([mine]);
    expect((await viewer.history("notes", shared.id)).items).toEqual([]);
  }
});

test("a write must meet its rule before and after, and viewers have none by default", async () => {
  const { viewer, other, editor } = await scene();
  const [mine] = await viewer.add("notes", { text: "mine" });
  const [secret, shared] = await other.add("notes", {}, { isShared: true });
  expect(await viewer.update("notes", secret, { text: "x" })).toMatchObject(refused("ROW_NOT_FOUND"));
  for (const attempt of [
    viewer.update("notes", shared, { text: "x" }),
    viewer.update("notes", mine, { isLocked: true }),
    viewer.create("notes", { isLocked: true }),
    viewer.delete("notes", mine),
    viewer.create("plain", { text: "x" }),
    viewer.apply({ plain: { ...TABLES.plain, rules: { viewer: { create: true } } } }),
    editor.apply({ tips: { fields: TABLES.tips.fields } }),
    editor.apply({}, { drop: ["tips"] }),
  ]) {
    expect(await attempt).toMatchObject(refused("PERMISSION_DENIED"));
  }
  expect(await viewer.update("notes", mine, { createdBy: secret.createdBy })).toMatchObject(refused("INVALID_INPUT"));
  const { row: locked } = await editor.update("notes", mine, { isLocked: true });
  expect(await viewer.update("notes", locked, { isLocked: false })).toMatchObject(refused("PERMISSION_DENIED"));

  expect((await viewer.create("tips", { text: "unseen" })).row).toEqual({ id: expect.any(String) });
  await expect(viewer.list("tips")).rejects.toThrow(/do not let the VIEWER role read/);
  expect([await editor.list("tips"), await viewer.list("plain")]).toEqual([[], []]);
});

test("a webapp reaches only its own tables, within its scopes, and a change of rule or grant holds at once", async () => {
  const { workspace, editor, admin } = await scene();
  const [note] = await editor.add("notes", { isShared: true });
  await editor.add("replies", { note: note.id });
  async function pageWith(scopes: string[], tables: string[], user = workspace.viewer) {
    const webapp = await publish(workspace, { "index.html": "" }, { scopes });
    await grant(workspace.editor, webapp, tables);
    return { webapp, ...tablesOf(await openWebapp(user, webapp), workspace.slug) };
  }
  const reader = await pageWith(["TABLES_READ"], ["replies"]);
  expect(await reader.list("replies")).toHaveLength(1);
  await expect(reader.list("notes")).rejects.toThrow(/was granted no table/);
  await expect(reader.list("replies", { expand: ["note"] })).rejects.toThrow(/was granted no table/);
  await expect(reader.create("replies", {})).rejects.toThrow(/403.*TABLES_WRITE/);

  const writer = await pageWith(["TABLES_WRITE"], ["notes"], workspace.admin);
  expect((await writer.update("notes", note, {})).row).toEqual({ id: note.id });
  await expect(writer.list("notes")).rejects.toThrow(/403.*TABLES_READ/);
  await expect(writer.apply({})).rejects.toThrow(/403/);

  succeeded(await admin.apply({ replies: { ...TABLES.replies, rules: { viewer: { read: "own" } } } }));
  expect(await reader.list("replies")).toEqual([]);
  await grant(workspace.editor, reader.webapp, []);
  await expect(reader.list("replies")).rejects.toThrow(/was granted no table/);
});

test("each subscriber hears of the rows that they may read, as those come and go", async () => {
  const { workspace, viewer, other, otherUser, editor } = await scene();
  const query = `subscription { rowChanged(workspaceSlug: "${workspace.slug}", table: "notes") { kind changedFields rowId } }`;
  const listen = ({ cookie }, after?) => {
    const connection = connect("graphql-ws", { url: consoleUrl(), cookie });
    onTestFinished(connection.close);
    return connection.listen(query, {}, after);
  };
  const streams = await Promise.all([workspace.viewer, otherUser, workspace.editor].map((user) => listen(user)));
  const start = streams[0].cursor;

  let [row] = await other.add("notes", { text: "private" });
  for (const values of [{ text: "edited" }, { isShared: true }, { text: "seen" }, { isShared: false }]) {
    row = (await other.update("notes", row, values)).row;
  }
  await editor.delete("notes", row);
  await viewer.add("replies", {});
  await editor.add("notes", { isShared: true });

  const told = async (stream, count) =>
    (await stream.take(count)).map(({ kind, changedFields }) => kind[0] + changedFields);
  const all = ["C", "Utext", "UisShared", "Utext", "UisShared", "D", "C"];
  expect(await told(streams[2], 7)).toEqual(all);
  expect(await told(streams[1], 7)).toEqual(all);
  expect(await told(streams[0], 4)).toEqual(["C", "Utext", "D", "C"]);
  expect(await told(await listen(workspace.viewer, start), 4)).toEqual(["C", "Utext", "D", "C"]);

  const log = await workspace.admin.gql(
    `{ workspace(slug: "${workspace.slug}") { auditLog(types: [ROW_UPDATED], perPage: 1) { items { data changedFields } } } }`,
  );
  expect(log.workspace.auditLog.items).toEqual([
    { data: { table: "notes", tableId: expect.any(String), rowId: row.id }, changedFields: ["isShared"] },
  ]);
});

test("a row that names nobody, by the nil UUID, is told to no subscriber", async () => {
  const { workspace, editor } = await workspaceWithTables({
    jobs: { fields: { assignee: { type: "text" } }, rules: { viewer: { read: { assignee: { isMe: true } } } } },
  });
  const connection = connect("graphql-ws", { url: consoleUrl(), cookie: workspace.viewer.cookie });
  onTestFinished(connection.close);
  const stream = await connection.listen(
    `subscription { rowChanged(workspaceSlug: "${workspace.slug}", table: "jobs") { rowId } }`,
    {},
  );
  await editor.add("jobs", { assignee: "00000000-0000-0000-0000-000000000000" });
  const [own] = await editor.add("jobs", {
    assignee: (await workspace.viewer.gql("{ me { user { id } } }")).me.user.id,
  });
  expect(await stream.take(1)).toEqual([{ rowId: own.id }]);
});
