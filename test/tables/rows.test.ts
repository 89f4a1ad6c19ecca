import { describe, expect, test } from "vitest";
import { sql } from "../support/index.ts";
import { pluck, refused, succeeded, workspaceWithTables } from "./support.ts";

const HOSTILE = `'); drop table "visits"; -- <script>\\ $1 %_`;
const { workspace, editor, schema } = await workspaceWithTables({
  sites: { key: "serial", fields: { name: { type: "text", required: true, unique: true } } },
  visits: {
    fields: {
      note: { type: "text", maxLength: 100, label: HOSTILE },
      people: { type: "integer", min: 0, default: 1 },
      cost: { type: "decimal", scale: 2, max: "99999999999999999999.99" },
      isDone: { type: "boolean" },
      day: { type: "date" },
      seenAt: { type: "timestamp" },
      mood: { type: "choice", choices: ["good", HOSTILE] },
      answers: { type: "json", indexed: true },
      site: { type: "reference", table: "sites" },
      country: { type: "reference", table: "countries" },
      number: { type: "sequence", format: "V'/{year}/{number}" },
    },
  },
  orders: { operations: ["create", "list"], fields: { number: { type: "sequence" }, note: { type: "text" } } },
  scores: {
    fields: {
      name: { type: "text" },
      rank: { type: "integer", indexed: true },
      day: { type: "date", required: true },
      cost: { type: "decimal" },
      extra: { type: "json" },
    },
  },
});

test("every type of value comes back as it was meant, from JSON or from a form's text", async () => {
  const [site] = await editor.add("sites", { name: HOSTILE });
  const values = {
    note: HOSTILE,
    people: 3,
    cost: "12345678901234567890.50",
    isDone: true,
    day: "2026-02-28",
    seenAt: "2026-02-28T07:30:00.000Z",
    mood: HOSTILE,
    answers: { [HOSTILE]: [1, null] },
    site: site.id,
    country: "KE",
  };
  const fromForm = { people: " 3", isDone: "on", seenAt: "2026-02-28T10:30+03:00", site: `${site.id}`, country: "ke" };
  const rows = await editor.add("visits", values, { ...values, ...fromForm });
  const kept = { version: 1, createdBy: workspace.editor.id, id: expect.stringMatching(/^[\da-f-]{14}7/) };
  expect(rows).toMatchObject([
    { ...values, ...kept, number: `V'/${new Date().getUTCFullYear()}/0001` },
    { ...values, ...kept },
  ]);
  expect(await editor.get("visits", rows[0].id, { expand: ["site", "country"] })).toEqual({
    ...rows[0],
    expanded: { site, country: { id: "KE", name: "Kenya" } },
  });
  expect(await sql(`select note from ${schema}.visits where id = $1`, [rows[0].id])).toEqual([{ note: HOSTILE }]);
  expect((await editor.add("visits", { people: "", note: "" }))[0]).toMatchObject({ people: 1, note: null });
});

test("a refusal names every field at fault", async () => {
  const wrong = { people: -1, cost: 1.005, day: "01/02/2026", seenAt: "2026-02-28T10:30", mood: "bad", country: "XX" };
  const result = await editor.create("visits", { ...wrong, number: "1", colour: "red" });
  expect(result).toMatchObject(refused("INVALID_INPUT", /"people" must be at least 0/));
  expect(pluck(result.fieldErrors, "field")).toEqual([...Object.keys(wrong), "number", "colour"]);
  expect((await editor.create("sites", {})).fieldErrors).toEqual([{ field: "name", message: "is required" }]);
  expect(pluck((await editor.create("visits", { site: 999 })).fieldErrors, "field")).toEqual(["site"]);
});

test("of two editors with the same version, one wins, and a change of nothing keeps the version", async () => {
  const [row] = await editor.add("visits", { note: "first" });
  const results = await Promise.all(["a", "b"].map((note) => editor.update("visits", row, { note })));
  expect(results.flatMap(({ errors }) => errors)).toEqual(["VERSION_CONFLICT"]);
  const { row: won } = results.find(({ success }) => success);
  expect((await editor.update("visits", won, { note: won.note })).row).toEqual({ ...won, version: 2 });
  expect(await editor.delete("visits", row)).toMatchObject(refused("VERSION_CONFLICT"));
  expect(await editor.delete("visits", won)).toMatchObject({ success: true, row: { id: row.id } });
  expect(await editor.update("visits", won, { note: "late" })).toMatchObject(refused("ROW_NOT_FOUND"));
  expect([await editor.get("visits", row.id), await editor.get("visits", HOSTILE)]).toEqual([null, null]);
});

test("a batch is all or nothing, and says which change failed", async () => {
  const creating = (name) => ({ action: "CREATE", table: "sites", values: { name } });
  expect(await editor.batch([creating("Twin"), creating("Other"), creating("Twin")])).toMatchObject({
    ...refused("ALREADY_EXISTS", /^Change 3 of 3: "name" must be unique/),
    failedIndex: 2,
  });
  expect(await editor.list("sites", { filter: { name: { in: ["Twin", "Other"] } } })).toEqual([]);

  const [site] = await editor.add("sites", { name: "Visited" });
  const [visit] = await editor.add("visits", { site: site.id });
  expect(await editor.delete("sites", site)).toMatchObject(refused("ROW_IN_USE", /visits/));
  const deleting = (table, { id }) => ({ action: "DELETE", table, id });
  succeeded(await editor.batch([deleting("visits", visit), deleting("sites", site)]));
});

test("racing writers get numbers with no repeat and no gap, and one key makes one row", async () => {
  const keyed = () => editor.create("orders", { note: "keyed" }, { idempotencyKey: HOSTILE });
  const others = Array.from({ length: 8 }, () => editor.create("orders", {}));
  const [first, second, third] = await Promise.all([keyed(), keyed(), keyed(), ...others]);
  expect([second.row, third.row]).toEqual([succeeded(first).row, first.row]);
  const numbers = pluck(await editor.list("orders", { sort: ["number"] }), "number");
  expect(numbers).toEqual([..."123456789"].map((digit) => `000${digit}`));
  expect(await editor.create("orders", { note: "other" }, { idempotencyKey: HOSTILE })).toMatchObject(
    refused("IDEMPOTENCY_KEY_REUSED"),
  );
  expect(await editor.delete("orders", first.row)).toMatchObject(refused("PERMISSION_DENIED", /does not enable/));
});

describe("lists", async () => {
  await editor.add(
    "scores",
    { name: "a 100%", rank: 2, day: "2026-01-05", cost: 0.1, extra: { water: { source: "well" }, age: 30 } },
    { name: "b", rank: 1, day: "2026-01-31", cost: 0.2, extra: { age: "40" } },
    { name: "c", day: "2026-02-01", extra: { age: null, [HOSTILE]: 1 } },
    { name: "d", rank: 2, day: "2026-01-05" },
    { name: "e", day: "2026-02-01" },
  );
  const initials = (rows) => rows.map(({ name }) => name[0]).join("");

  test.each([
    [{ filter: { rank: 2 } }, "ad"],
    [{ filter: { rank: { ne: 2 } } }, "bce"],
    [{ filter: { rank: null } }, "ce"],
    [{ filter: { rank: { notIn: [1] }, day: { gte: "2026-01-06", lt: "2027-01-01" } } }, "ce"],
    [{ filter: { or: [{ rank: 1 }, { not: { rank: { gt: 0 } } }] } }, "bce"],
    [{ filter: { or: [] } }, ""],
    [{ filter: { name: { contains: "%" } } }, "a"],
    [{ filter: { name: { startsWith: "B" }, createdBy: { isMe: true }, createdAt: { gt: "2020-01-01" } } }, "b"],
    [{ filter: { "extra.water.source": "well" } }, "a"],
    [{ filter: { "extra.age": { gte: 18 } } }, "a"],
    [{ filter: { "extra.age": { in: ["40", 41] } } }, "b"],
    [{ filter: { "extra.age": { isNull: true } } }, "cde"],
    [{ filter: { [`extra.${HOSTILE}`]: 1 } }, "c"],
    [{ search: "100% A" }, "a"],
    [{ search: HOSTILE }, ""],
  ])("%j gives %j", async (args, expected) => {
    const { items, totalItems } = await editor.page("scores", args, "items totalItems");
    expect([initials(items), totalItems]).toEqual([expected, expected.length]);
  });

  test.each([
    [[], "abcde"],
    [["rank"], "badce"],
    [["-rank"], "ecdab"],
    [["day"], "adbce"],
    [["-day", "name"], "cebad"],
    [["rank", "-name"], "bdaec"],
    [["-cost", "-createdAt"], "edcba"],
  ])("sorted by %j, pages of one give %j", async (sort, expected) => {
    const rows = [];
    for (let after: string | null | undefined; after !== null; ) {
      const page = await editor.page("scores", { sort, first: 1, after });
      rows.push(...page.items);
      after = page.nextCursor;
    }
    expect(initials(rows)).toBe(expected);
  });

  test.each([
    [{ filter: { [HOSTILE]: 1 } }, /is no field of scores/],
    [{ filter: { rank: { like: 1 } } }, /rank.like.* is no operator/],
    [{ filter: { rank: "many" } }, /must be a whole number/],
    [{ filter: [] }, /must be an object/],
    [{ sort: [HOSTILE] }, /is no field/],
    [{ after: HOSTILE }, /is no cursor/],
    [{ expand: ["name"] }, /is no reference/],
    [{ asOf: "2026-01-01T00:00:00Z" }, /needs a history table/],
  ])("%j is refused", (args, message) => expect(editor.page("scores", args)).rejects.toThrow(message));

  test("groups are counted and measured exactly", async () => {
    const measures = ["sum:cost", "avg:rank", "max:day"];
    expect((await editor.groups("scores", { groupBy: ["day:month"], measures })).items).toEqual([
      {
        key: { "day:month": "2026-01-01" },
        count: 3,
        values: { "sum:cost": "0.3", "avg:rank": "1.666666666667", "max:day": "2026-01-31" },
      },
      {
        key: { "day:month": "2026-02-01" },
        count: 2,
        values: { "sum:cost": "0", "avg:rank": null, "max:day": "2026-02-01" },
      },
    ]);
    expect(pluck((await editor.groups("scores", { groupBy: ["extra.water.source"] })).items, "count")).toEqual([1, 4]);
    expect((await editor.groups("scores")).items).toEqual([{ key: {}, count: 5, values: {} }]);
  });
});

test("the built-in tables can be read, and not written", async () => {
  expect((await editor.page("countries", {}, "totalItems")).totalItems).toBe(250);
  expect(await editor.list("currencies", { search: "kenyan" })).toEqual([{ id: "KES", name: "Kenyan Shilling" }]);
  expect(await editor.get("languages", "sw")).toEqual({ id: "sw", name: "Swahili" });
  expect(await editor.get("timeZones", "Asia/Kolkata")).toMatchObject({ id: expect.stringMatching(/^Asia/) });
  expect(await editor.create("countries", { name: "Atlantis" })).toMatchObject(refused("PERMISSION_DENIED"));
});
