import { byId, element } from "./helpers.js";

const BARS = 12;
const TABLE_ROWS = 100;

const format = (number) => number.toLocaleString(undefined, { maximumFractionDigits: 2 });
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

export function showFigures(rowCount, measure) {
  const numbers = measure?.numbers.filter((number) => number !== null) ?? [];
  const figures = [["Rows", rowCount]];
  if (numbers.length > 0) {
    figures.push(
      [`Total ${measure.name}`, sum(numbers)],
      ["Average", sum(numbers) / numbers.length],
      ["Highest", numbers.reduce((a, b) => Math.max(a, b))],
    );
  }
  byId("figures").replaceChildren(
    ...figures.map(([name, value]) =>
      element(
        "div",
        { className: "card" },
        element("dt", { className: "muted" }, name),
        element("dd", {}, format(value)),
      ),
    ),
  );
}

export function showChart(group, measure) {
  const totals = new Map();
  for (const [row, cell] of group?.cells.entries() ?? []) {
    totals.set(cell, (totals.get(cell) ?? 0) + (measure ? (measure.numbers[row] ?? 0) : 1));
  }
  const bars = [...totals].sort((a, b) => b[1] - a[1]).slice(0, BARS);
  const longest = Math.max(...bars.map(([, total]) => Math.abs(total))) || 1;
  const title = group ? `${measure?.name ?? "Rows"} by ${group.name}` : "Chart";
  byId("chart-title").textContent = totals.size > BARS ? `${title}: the top ${BARS} of ${totals.size}` : title;
  byId("chart").replaceChildren(
    ...bars.map(([name, total]) => {
      const bar = element("span", { className: total < 0 ? "bar negative" : "bar" });
      bar.style.width = `${(100 * Math.abs(total)) / longest}%`;
      const value = element("strong", { className: "number" }, format(total));
      return element("li", {}, element("span", {}, name || "(blank)"), bar, value);
    }),
  );
}

export function showTable(columns, rowCount) {
  const row = (tag, textOf) =>
    element(
      "tr",
      {},
      ...columns.map((column) => element(tag, { className: column.numbers ? "number" : "" }, textOf(column))),
    );
  const rows = Array.from({ length: Math.min(rowCount, TABLE_ROWS) }, (_, index) =>
    row("td", ({ cells }) => cells[index]),
  );
  byId("table-title").textContent = rowCount > TABLE_ROWS ? `The first ${TABLE_ROWS} rows` : "Rows";
  byId("table").replaceChildren(
    element(
      "thead",
      {},
      row("th", ({ name }) => name),
    ),
    element("tbody", {}, ...rows),
  );
}
