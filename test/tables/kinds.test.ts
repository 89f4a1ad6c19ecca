import { expect, test } from "vitest";
import { pluck, refused, succeeded, workspaceWithTables } from "./support.ts";

const { workspace, editor, admin } = await workspaceWithTables({
  prices: { kind: "history", fields: { sku: { type: "text" }, price: { type: "decimal", scale: 2 } } },
  journal: {
    kind: "ledger",
    balanced: ["currency"],
    fields: {
      account: { type: "text", required: true },
      currency: { type: "reference", table: "currencies", default: "KES" },
      amount: { type: "decimal", required: true },
    },
  },
});
const justBefore = (time: string) => new Date(Date.parse(time) - 1).toISOString();

test("a history table keeps every change, and reads as of any time", async () => {
  const [first] = await editor.add("prices", { sku: "A", price: 1 });
  const { row: second } = await admin.update("prices", first, { sku: "A", price: 2 });
  succeeded(await editor.delete("prices", second));

  const { items } = await editor.history("prices", first.id);
  expect(items).toMatchObject([
    { kind: "DELETED", userId: workspace.editor.id, row: second },
    { kind: "UPDATED", userId: workspace.admin.id, changedFields: ["price"], at: second.updatedAt },
    { kind: "CREATED", changedFields: ["sku", "price"], row: first },
  ]);
  const { nextCursor } = await editor.history("prices", first.id, { first: 1 });
  expect(await editor.history("prices", first.id, { after: nextCursor })).toEqual({
    items: [items[2]],
    nextCursor: null,
  });

  const times = items.toReversed().flatMap(({ at }) => [justBefore(at), at]);
  const seen = await Promise.all(times.map((asOf) => editor.list("prices", { asOf })));
  expect(seen).toEqual([[], [first], [first], [second], [second], []]);
  expect(await editor.get("prices", first.id, { asOf: first.createdAt })).toEqual(first);
  expect(await editor.create("prices", { id: first.id })).toMatchObject(refused("ALREADY_EXISTS"));
});

test("a ledger takes only balanced entries, however many write at once, and never changes", async () => {
  const line = (account, amount, currency?) => ({
    action: "CREATE",
    table: "journal",
    values: { account, amount, currency },
  });
  const [opening] = succeeded(
    await editor.batch([line("cash", "0.3"), line("sales", "-0.1"), line("sales", "-0.2")]),
  ).rows;
  const results = await Promise.all(
    Array.from({ length: 4 }).flatMap(() => [
      editor.batch([line("cash", 5), line("sales", -5)]),
      editor.batch([line("cash", 5)]),
      editor.batch([line("sales", -5)]),
      editor.batch([line("cash", 5), line("sales", -5, "USD")]),
    ]),
  );
  expect(results.flatMap(({ errors }) => errors)).toEqual(Array(12).fill("UNBALANCED"));
  expect(await editor.balances("journal", { groupBy: ["account"] })).toEqual([
    { key: { account: "cash" }, balance: "20.3" },
    { key: { account: "sales" }, balance: "-20.3" },
  ]);
  const then = await editor.balances("journal", { groupBy: ["account"], asOf: opening.createdAt });
  expect(pluck(then, "balance")).toEqual(["0.3", "-0.3"]);
  expect(await editor.list("journal", { filter: { entryId: opening.entryId } })).toHaveLength(3);
  expect(await admin.update("journal", opening, { amount: 1 })).toMatchObject(refused("PERMISSION_DENIED"));
  expect(await admin.delete("journal", opening)).toMatchObject(refused("PERMISSION_DENIED"));
});
