const SEPARATORS = [",", ";", "\t", "|"];

/** Splits as RFC 4180 does: a quoted cell may hold separators, line ends and doubled quotes. */
function split(text, separator) {
  const cell = new RegExp(` *(?:"([^"]*(?:""[^"]*)*)" *|([^${separator}\\r\\n]*))([${separator}]|\\r\\n?|\\n|$)`, "gy");
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(cell)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).trim());
    if (end !== separator) rows.push([]);
  }
  return rows.filter((row) => row.some(Boolean));
}

/** The commonest number of cells in a row, and how many rows have it. */
function shapeOf(rows) {
  const counts = new Map();
  for (const { length } of rows) counts.set(length, (counts.get(length) ?? 0) + 1);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { width, count: width > 1 ? count : 0 };
}

/** The column's numbers, with null for a blank, or undefined if it holds anything else. */
function numbersOf(cells, separator) {
  const filled = cells.filter((cell) => cell && !/^(na|n\/a|null)$/i.test(cell));
  const allMatch = (pattern) => filled.length > 0 && filled.every((cell) => pattern.test(cell));
  // Where semicolons separate cells, the comma is the decimal mark. Elsewhere "1,234" could be either, and stays text.
  if (!allMatch(/^[+-]?\d*\.?\d+(e[+-]?\d+)?$/i) && !(separator === ";" && allMatch(/^[+-]?\d*,?\d+$/))) return;
  return cells.map((cell) => (/\d/.test(cell) ? Number(cell.replace(",", ".")) : null));
}

/** The columns of a CSV text, each with its `name`, its `cells` and, if it is numeric, its `numbers`. */
export function parseCsv(whole) {
  const [hint = "", hinted] = /^sep=([,;\t|])\r?\n/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  const [{ separator, width }] = (hinted ? [hinted] : SEPARATORS)
    .map((separator) => ({ separator, ...shapeOf(split(text.slice(0, 20_000), separator)) }))
    .sort((a, b) => b.count - a.count || b.width - a.width);
  const all = split(text, separator);
  // A title above the header fills one cell.
  const start = width > 1 ? all.findIndex((row) => row.filter(Boolean).length > 1) : 0;
  const [header = [], ...rows] = all.slice(Math.max(start, 0));
  return header.map((name, index) => {
    const cells = rows.map((row) => row[index] ?? "");
    return { name: name || `Column ${index + 1}`, cells, numbers: numbersOf(cells, separator) };
  });
}
