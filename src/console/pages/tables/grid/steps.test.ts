import { expect, test } from "vitest";
import { modelOf } from "../../../../contracts/tables/columns.ts";
import { readGroupings } from "../../../../contracts/tables/view.ts";
import { groupFilter, queryOf, stepsIn, viewOf } from "./steps.ts";

const model = modelOf("visits", { fields: { day: { type: "date" }, answers: { type: "json" } } }, new Map());
const steps = (query: string) => stepsIn(new URLSearchParams(query));

test("steps go through a URL, where a later one replaces an earlier one of its subject", () => {
  const read = steps("sort=day&other=1&search=a%26b&suggested-group=day:year&sort=-day&filter=");
  expect(queryOf(read).toString()).toBe("sort=-day&search=a%26b&suggested-group=day%3Ayear");
});

test.each(["filter={", "filter=[]", 'filter={"gone":1}', "sort=answers", "group=day:hour", "asOf=2026-01-01T00:00Z"])(
  "%s is left out, with a reason",
  (query) => {
    const { problems, ...view } = viewOf(model, steps(query));
    expect([problems.size, view]).toEqual([1, { selection: {}, sort: [], groupBy: [] }]);
  },
);

test.each([
  ["day:week", "2026-12-28", { day: { gte: "2026-12-28", lt: "2027-01-04" } }],
  ["day:quarter", "2026-10-01", { day: { gte: "2026-10-01", lt: "2027-01-01" } }],
  ["day:month", null, { day: { eq: null } }],
  ["answers.pump", { gte: 1 }, { "answers.pump": { eq: { gte: 1 } } }],
])("the rows of a group by %s", (name, value, filter) => {
  expect(JSON.parse(groupFilter(readGroupings(model, [name])[0], value).text)).toEqual(filter);
});
