import { readFile } from "./api.js";
import { element } from "./dom.js";
import { keepFresh } from "./live.js";

const FILE = "synthetic-clinic-visits.csv";
const MEASURES = { visits: "Visits", vaccinations: "Vaccinations", referrals: "Referrals" };

const count = new Intl.NumberFormat("en").format;
const change = new Intl.NumberFormat("en", { style: "percent", signDisplay: "exceptZero", maximumFractionDigits: 1 });
const monthName = (month, options) => new Date(month).toLocaleString("en", { timeZone: "UTC", ...options });
const distinct = (rows, column) => [...new Set(rows.map((row) => row[column]))].sort();
const total = (rows, measure) => rows.reduce((sum, row) => sum + Number(row[measure]), 0);
const inYear = (rows, year) => rows.filter((row) => row.month.startsWith(year));

/** The file has no quoted fields. Use a CSV parser for one that may. */
function parse(csv) {
  const [header, ...lines] = csv
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(header.map((name, column) => [name, cells[column]])));
}

function bar(share) {
  const node = element("span", { className: "bar" });
  node.style.setProperty("--share", share);
  return node;
}

function tile(rows, measure, year) {
  const [now, before] = [year, year - 1].map((each) => total(inYear(rows, each), measure));
  return [
    element("span", { className: "muted" }, `${MEASURES[measure]} in ${year}`),
    element("strong", {}, count(now)),
    element("span", { className: "pill" }, before ? `${change.format(now / before - 1)} on ${year - 1}` : "First year"),
  ];
}

function trend(rows, measure, year) {
  const months = distinct(rows, "month");
  const values = months.map((month) =>
    total(
      rows.filter((row) => row.month === month),
      measure,
    ),
  );
  // Four equal steps of a round size, so that the grid lines fall on readable numbers.
  const quarter = Math.max(4, ...values) / 4;
  const unit = Math.max(1, 10 ** Math.floor(Math.log10(quarter)) / 2);
  const step = Math.ceil(quarter / unit) * unit;
  const axis = [4, 3, 2, 1, 0].map((steps) => element("span", {}, count(steps * step)));
  const columns = months.map((month, index) => {
    const label = `${monthName(month, { month: "long", year: "numeric" })}: ${count(values[index])}`;
    const className = month.startsWith(year) ? "column" : "column earlier";
    const column = element("div", { className, role: "img", title: label }, bar(values[index] / (4 * step)));
    // A label near the end would stick out of the card.
    if (index % 6 === 0 && index + 4 < months.length)
      column.dataset.tick = monthName(month, { month: "short", year: "numeric" });
    return column;
  });
  return [
    element("div", { className: "axis muted", ariaHidden: "true" }, ...axis),
    element("div", { className: "columns" }, ...columns),
  ];
}

function ranking(rows, measure, chosen) {
  const totals = distinct(rows, "district")
    .map((name) => ({
      name,
      value: total(
        rows.filter((row) => row.district === name),
        measure,
      ),
    }))
    .sort((a, b) => b.value - a.value);
  return totals.map(({ name, value }) =>
    element(
      "li",
      { className: chosen && chosen !== name ? "other" : "" },
      element("span", {}, name),
      element("b", {}, count(value)),
      bar(value / totals[0].value),
    ),
  );
}

export async function showFigures(section) {
  let all = [];
  const district = document.getElementById("district");
  const fill = (id, ...children) => document.getElementById(id).replaceChildren(...children);
  let measure = "visits";

  const tiles = Object.keys(MEASURES).map((value) => element("button", { className: "card", value }));

  function draw() {
    const year = distinct(all, "month").at(-1).slice(0, 4);
    const rows = all.filter((row) => !district.value || row.district === district.value);
    for (const button of tiles) {
      button.ariaPressed = String(button.value === measure);
      button.replaceChildren(...tile(rows, button.value, year));
    }
    fill("trend-title", `${MEASURES[measure]} by month`);
    fill("trend", ...trend(rows, measure, year));
    fill("ranking-title", `${MEASURES[measure]} by district, ${year}`);
    fill("ranking", ...ranking(inYear(all, year), measure, district.value));
  }

  for (const button of tiles) {
    button.addEventListener("click", () => {
      measure = button.value;
      draw();
    });
  }
  district.addEventListener("change", draw);

  const changes = `subscription ($after: String) { fileChanged(prefix: "${FILE}", after: $after) { kind } }`;
  await keepFresh(section, changes, async () => {
    all = parse(await readFile(FILE));
    const options = distinct(all, "district").map((name) => new Option(name, name, false, name === district.value));
    district.replaceChildren(district.options[0], ...options);
    draw();
    if (!tiles[0].isConnected) fill("totals", ...tiles);
  });
}
