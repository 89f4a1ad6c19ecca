import { expect, test } from "vitest";
import { pluck, refused, succeeded, workspaceWithTables } from "./support.ts";

const text = { type: "text" };

async function allPages(api, table: string, args: object) {
  const rows = [];
  for (let after = null, pages = 0; pages < 10; pages++) {
    const page = await api.page(table, { ...args, first: 1, after });
    rows.push(...page.items);
    after = page.nextCursor;
    if (!after) break;
  }
  return rows;
}

test("earlier versions keep their digits and their place in a page after their fields are tightened", async () => {
  const declared = (fields: object) => ({ t: { kind: "history", key: "serial", fields } });
  const { editor } = await workspaceWithTables(declared({ site: text, price: { type: "decimal" } }));
  const rows = await editor.add("t", { site: "a", price: "1.21" }, { price: "1.22" }, { price: "1.23" });
  for (const row of rows) succeeded(await editor.update("t", row, { site: "b", price: "1" }));
  const tight = { site: { ...text, required: true }, price: { type: "decimal", scale: 1 } };
  succeeded(await editor.apply(declared(tight)));

  const asOf = rows[0].createdAt;
  expect.soft(pluck(await allPages(editor, "t", { asOf, sort: ["site"] }), "id")).toEqual([1, 2, 3]);
  expect.soft(pluck(await allPages(editor, "t", { asOf, sort: ["price"] }), "price")).toEqual(["1.21", "1.22", "1.23"]);
  expect(pluck(await editor.list("t"), "price")).toEqual(["1.0", "1.0", "1.0"]);
});

test("an object where a time belongs is refused", async () => {
  const { editor } = await workspaceWithTables({ t: { fields: { site: text } } });
  await expect(editor.list("t", { filter: { createdAt: { gte: { toString: 1 } } } })).rejects.toThrow(/must be a time/);
});

test("a sequence's format must hold its number, and one that would repeat a value says so", async () => {
  const declared = (field: object) => ({ t: { fields: { code: { type: "sequence", ...field } } } });
  const { editor } = await workspaceWithTables(declared({}));
  await editor.add("t", {});
  expect.soft(await editor.plan(declared({ format: "a\nb" }))).toMatchObject(refused("INVALID_INPUT", /once/));
  succeeded(await editor.apply(declared({ format: "0{number}", digits: 3 })));
  expect(await editor.create("t", {})).toMatchObject(refused("ALREADY_EXISTS", /"code" .* format/));
});

test("text becomes a time without consent only if that time can be read back whole", async () => {
  const { editor } = await workspaceWithTables({ t: { fields: { at: text } } });
  const times = ["2026-01-01T10:00:00.123000Z", "2026-01-01T10:00:00.1236Z", "0001-01-01T00:00+10:00"];
  await editor.add("t", ...[...times, "9999-12-31T23:00-10:00"].map((at) => ({ at })));
  const next = { t: { fields: { at: { type: "timestamp" } } } };
  expect.soft(await editor.apply(next)).toMatchObject(refused("DATA_LOSS", /3 rows/));
  succeeded(await editor.apply(next, { allowDataLoss: true }));
  expect(pluck(await editor.list("t"), "at")).toEqual([
    "2026-01-01T10:00:00.123Z",
    "2026-01-01T10:00:00.124Z",
    null,
    null,
  ]);
});

test("an idempotency key does not vouch for rows that went with their table", async () => {
  const declared = (key: string) => ({ t: { key, fields: { site: text } } });
  const { editor } = await workspaceWithTables(declared("uuid"));
  const send = () => editor.create("t", { site: "a" }, { idempotencyKey: "once" });
  succeeded(await send());
  succeeded(await editor.apply(declared("serial"), { allowDataLoss: true }));
  expect(await send()).toMatchObject(refused("IDEMPOTENCY_KEY_REUSED"));
  succeeded(await editor.apply({}, { drop: ["t"] }));
  succeeded(await editor.apply(declared("uuid")));
  expect(await send()).toMatchObject(refused("IDEMPOTENCY_KEY_REUSED"));
});
