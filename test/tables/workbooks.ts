import { strToU8, zipSync } from "fflate";

/** Text, a number, a boolean, `[number, format]`, or `{ xml }` for what follows a cell's reference. */
type Cell = string | number | boolean | null | [number, string | number] | { xml: string };

const escaped = (text: string) => text.replace(/[&<>"]/gu, (sign) => `&#${sign.codePointAt(0)};`);

/** An .xlsx file with shared strings, as Excel lays one out. A sheet whose name starts with "." is hidden. */
export function workbook(sheets: Record<string, Cell[][]>, { from1904 = false } = {}): Uint8Array {
  const strings = new Map<string, number>();
  const formats: (string | number)[] = [0];
  function cellXml(cell: Cell): string {
    if (typeof cell === "string") {
      if (!strings.has(cell)) strings.set(cell, strings.size);
      return `t="s"><v>${strings.get(cell)}</v>`;
    }
    if (typeof cell === "boolean") return `t="b"><v>${Number(cell)}</v>`;
    if (typeof cell === "number") return `><v>${cell}</v>`;
    if (!Array.isArray(cell)) return cell.xml;
    if (!formats.includes(cell[1])) formats.push(cell[1]);
    return `s="${formats.indexOf(cell[1])}"><v>${cell[0]}</v>`;
  }
  const rowXml = (cells: Cell[], row: number) =>
    cells.map((cell, at) => (cell === null ? "" : `<c r="${String.fromCharCode(65 + at)}${row}" ${cellXml(cell)}</c>`));
  const each = <Item>(items: Iterable<Item>, xml: (item: Item, place: number) => string) =>
    [...items].map(xml).join("");
  const names = Object.keys(sheets);
  const related = (id: string, kind: string) => `<Relationship Id="${id}" Type="x/${kind}" Target="${id}.xml"/>`;
  const parts = {
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/sheet${at}.xml`,
        `<worksheet><sheetData>${each(sheets[name], (cells, row) => (cells.length ? `<row r="${row + 1}">${rowXml(cells, row + 1).join("")}</row>` : ""))}</sheetData></worksheet>`,
      ]),
    ),
    "xl/workbook.xml": `<workbook xmlns:r="r"><workbookPr date1904="${from1904}"/><sheets>${each(names, (name, at) => `<sheet name="${name}" r:id="sheet${at}" state="${name[0] === "." ? "hidden" : "visible"}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each(names, (_, at) => related(`sheet${at}`, "worksheet"))}${related("sharedStrings", "sharedStrings")}${related("styles", "styles")}</Relationships>`,
    "xl/sharedStrings.xml": `<sst>${each(strings.keys(), (text) => `<si><t>${escaped(text)}</t></si>`)}</sst>`,
    "xl/styles.xml": `<styleSheet><numFmts>${each(formats, (code, at) => (typeof code === "string" ? `<numFmt numFmtId="${164 + at}" formatCode="${escaped(code)}"/>` : ""))}</numFmts>
      <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
      <cellXfs>${each(formats, (code, at) => `<xf numFmtId="${typeof code === "string" ? 164 + at : code}"/>`)}</cellXfs></styleSheet>`,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])), { level: 1 });
}
