import { expect, test } from "vitest";
import { workspaceWithTables } from "../tables/support.ts";
import { Dice, ROUNDS, SEED, shown } from "./dice.ts";

// Names that the SQL uses as aliases, or that every object has.
const NAMES = "t row count key toString name value values place stored other latest event select data size".split(" ");
const KEPT = ["id", "version", "createdAt", "createdBy"];
const OPERATORS = "eq ne in notIn lt gte contains startsWith isNull isMe".split(" ");
const ODD = [null, "", "\0", "\ud800", [], {}, { toString: 1 }, [[null]], 1e21, -0.5, "0000-01-01", "2026-02-30", true];

const TYPES: [field: object, values: unknown[]][] = [
  [{ type: "text" }, ["7", "1.5", "true", `'"\\$1`, "😀".repeat(499), "2026-01-01", "9999-12-31T23:00-10:00"]],
  [{ type: "integer" }, [0, -7, Number.MAX_SAFE_INTEGER]],
  [{ type: "decimal" }, ["-.5", "7", `${"9".repeat(30)}.${"9".repeat(18)}`]],
  [{ type: "decimal", scale: 1, min: -1 }, ["0.5", 7]],
  [{ type: "boolean" }, [false, "on"]],
  [{ type: "date" }, ["0001-01-01", "9999-12-31"]],
  [{ type: "timestamp" }, ["0001-01-01T00:00Z", "9999-12-31T23:59:59.9999Z", "2026-01-01 24:00+0530"]],
  [{ type: "choice", choices: ["7", "'\\"] }, ["7", "'\\"]],
  [{ type: "json" }, [{ a: [1, { "": null }] }, "7", 1e308, []]],
  [{ type: "reference", table: "countries" }, ["KE", "fr"]],
  [{ type: "reference", table: "t" }, [null]],
  [{ type: "file" }, [null]],
  [{ type: "sequence", format: "'{year}\\{number}" }, [undefined]],
];

function declare(dice: Dice, names: string[], key: string) {
  const picked = names.map((name) => [name, ...dice.pick(TYPES)] as const);
  const fields = picked.map(([name, field, values]) => {
    const flags = (values[0] ?? null) === null || !dice.oneIn(4) ? {} : { required: true, default: dice.pick(values) };
    return [name, { ...field, ...flags }];
  });
  const kind = dice.pick(["simple", "history", "history"]);
  const rules = { viewer: { create: true, read: { or: [{ createdBy: { isMe: true } }, { [names[0]]: null }] } } };
  return {
    tables: { t: { kind, key, fields: Object.fromEntries(fields), rules } },
    values: new Map(picked.map(([name, , values]) => [name, values])),
  };
}

function filterOf(dice: Dice, values: Map<string, unknown[]>) {
  if (dice.oneIn(5)) return { or: dice.some(2, () => ({ not: filterOf(dice, values) })) };
  const name = dice.pick([...values.keys(), "createdAt"]);
  const operator = dice.pick(OPERATORS);
  const value = dice.pick((!dice.oneIn(3) && values.get(name)) || ODD);
  const operand = operator.startsWith("is") ? dice.oneIn(2) : /^(in|notIn)$/.test(operator) ? [value] : value;
  return { [name + (dice.oneIn(6) ? dice.pick([".a.1.", ".NULL", '.{"']) : "")]: { [operator]: operand ?? null } };
}

function damaged(dice: Dice, cursor: string): string {
  const parts = JSON.parse(Buffer.from(cursor, "base64url").toString());
  parts[1 + dice.below(parts.length - 1)] = dice.pick(ODD);
  return Buffer.from(JSON.stringify(parts)).toString("base64url");
}

test(
  "odd declarations, rows, filters and cursors are served or refused, and pages miss no row",
  async () => {
    const dice = new Dice("tables");
    const { editor, viewer } = await workspaceWithTables({});
    const faults: string[] = [];
    /** Undefined for a query that is refused. */
    async function attempt(api, method: string, ...input: unknown[]) {
      const result = await api[method](...input).catch((error) => ({ isThrown: true, message: error.message }));
      if (/Something went wrong|cannot be reached/.test(result?.message)) faults.push(`${method} ${shown(input)}`);
      return result?.isThrown ? undefined : result;
    }

    let pages = 0;
    const key = dice.pick(["uuid", "serial"]);
    for (let round = 0; round < 5 * ROUNDS; round++) {
      const names = [...new Set([...NAMES.slice(0, 3), ...dice.some(8, () => dice.pick(NAMES))])];
      const { tables, values } = declare(dice, names, key);
      if (!(await attempt(editor, "apply", tables, { allowDataLoss: true }))?.success) continue;
      const rowOf = () => Object.fromEntries([...values].map(([name, each]) => [name, dice.pick(each)]));
      const [row] = await editor.add("t", rowOf(), rowOf(), {});
      await attempt(editor, "update", "t", row, rowOf());
      await attempt(viewer, "create", "t", { ...rowOf(), [dice.pick(names)]: dice.pick(ODD) });
      await attempt(viewer, "history", "t", row.id);

      const column = () => dice.pick([...names, ...KEPT]);
      for (let turn = 0; turn < 4; turn++) {
        const reader = dice.pick([editor, viewer]);
        const when = tables.t.kind === "history" && dice.oneIn(2) ? { asOf: row.createdAt } : {};
        await attempt(reader, "list", "t", { ...when, filter: filterOf(dice, values), search: dice.pick(["", "7 '"]) });
        const groupBy = dice.some(2, () => column() + (dice.oneIn(6) ? ":week" : ""));
        const measures = dice.oneIn(2) ? [] : [`${dice.pick(["min", "avg"])}:${column()}`];
        await attempt(reader, "groups", "t", { ...when, groupBy, measures });

        const sorted = { ...when, sort: dice.some(2, () => dice.pick(["", "-"]) + column()) };
        const all = await attempt(reader, "list", "t", { ...sorted, first: 1000 });
        if (!(all?.length > 1)) continue;
        const head = await reader.page("t", { ...sorted, first: 1 + dice.below(all.length - 1) });
        const tail = await reader.list("t", { ...sorted, first: 1000, after: head.nextCursor });
        expect([...head.items, ...tail], `seed ${SEED}: ${shown([tables, sorted])}`).toEqual(all);
        await attempt(reader, "list", "t", { ...sorted, after: damaged(dice, head.nextCursor) });
        pages++;
      }
    }
    expect(faults, `seed ${SEED}`).toEqual([]);
    expect(pages).toBeGreaterThan(0);
  },
  60_000 * ROUNDS,
);
