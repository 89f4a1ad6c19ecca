import { Rows3 } from "lucide-preact";
import { LIMITS } from "../../../../contracts/limits.ts";
import { type Grouping, readGroupings } from "../../../../contracts/tables/view.ts";
import { Button } from "../../../components/button.tsx";
import { Notice } from "../../../components/states.tsx";
import { type Column, Table as Listed } from "../../../components/table.tsx";
import { formatNumber } from "../../../format.ts";
import { amountOf, may, type Table, titleOf } from "../table.ts";
import { formatDay, ValueOrEmpty } from "../value.tsx";
import { groupTitle } from "./chips.tsx";
import type { Group, Groups } from "./results.ts";
import { groupFilter, type StepsProps, without, withSteps } from "./steps.ts";

function Key({ grouping: { column, period }, value }: { grouping: Grouping; value: unknown }) {
  if (!period || typeof value !== "string") return <ValueOrEmpty column={column} value={value} />;
  const names = {
    day: formatDay(value),
    week: `Week of ${formatDay(value)}`,
    month: formatDay(value, { month: "long", year: "numeric" }),
    quarter: `Q${Math.ceil(Number(value.slice(5, 7)) / 3)} ${value.slice(0, 4)}`,
    year: value.slice(0, 4),
  };
  return <>{names[period]}</>;
}

export function GroupList({ table, found, steps, onSteps }: StepsProps & { table: Table; found: Groups }) {
  const groupings = readGroupings(
    table,
    found.groupBy.filter((name) => table.columns.has(name.split(/[.:]/)[0] ?? "")),
  );
  const sums = found.summed.flatMap((name) => table.columns.get(name) ?? []);
  function open({ key }: Group) {
    const filters = groupings.map((grouping) => groupFilter(grouping, key[grouping.name]));
    onSteps(withSteps(without(steps, "group"), ...filters));
  }

  const columns: (Column<Group> | false)[] = [
    ...groupings.map((grouping) => ({
      title: groupTitle(grouping),
      cell: ({ key }: Group) => <Key grouping={grouping} value={key[grouping.name]} />,
    })),
    { title: "Rows", kind: "number", cell: ({ count }) => formatNumber(count) },
    ...sums.map((column) => ({
      title: column.name === amountOf(table.declaration) ? "Balance" : `Sum of ${titleOf(column)}`,
      kind: "number" as const,
      cell: ({ values }: Group) => values[`sum:${column.name}`],
    })),
    may(table, "list") && {
      title: "Actions",
      kind: "actions",
      cell: (group) => <Button kind="quiet" isSmall icon={Rows3} label="Show its rows" onClick={() => open(group)} />,
    },
  ];
  return (
    <>
      {!found.isComplete && (
        <Notice tone="warning">
          These are the first {formatNumber(LIMITS.tableGroups)} groups. Filter for others.
        </Notice>
      )}
      <Listed label="Groups" rows={found.groups} rowKey={({ key }) => JSON.stringify(key)} columns={columns} />
    </>
  );
}
