import { format, getFormatDateInfo, getFormatFromId, isDateFormat, isValidFormat } from "numfmt";
import type { SourceFile } from "../source-file.ts";
import type { Cell } from "./cells.ts";
import { withoutExponent } from "./numbers.ts";
import { readXml } from "./xml.ts";

export type NumberStyle = (value: number) => Cell;

const DAY_MS = 86_400_000;
/** Built-in date formats of East Asian and Thai editions, which a workbook names only by number. */
const isLocalDate = (id: number): boolean => (id >= 27 && id <= 36) || (id >= 50 && id <= 58) || (id >= 71 && id <= 81);

/** Excel keeps 15 digits. Those past them are the noise of binary fractions. */
const digitsOf = (value: number): string => withoutExponent(String(Number(value.toPrecision(15))));

export function plainNumber(value: number): Cell {
  const digits = digitsOf(value);
  return { kind: "number", digits, text: digits };
}

function timeOf(serial: number, isFrom1904: boolean): Cell {
  // Excel counts a 29 February 1900, which there was not.
  const epoch = isFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, serial < 60 && serial >= 0 ? 31 : 30);
  const time = new Date(epoch + Math.round(serial * DAY_MS));
  if (Number.isNaN(time.getTime())) return plainNumber(serial);
  return { kind: "time", text: time.toISOString().replace(/(T00:00:00\.000|\.000)?Z$/, "") };
}

function styleOf(pattern: string, isFrom1904: boolean): NumberStyle {
  if (/^(general|@|)$/i.test(pattern) || !isValidFormat(pattern)) return plainNumber;
  if (isDateFormat(pattern) && getFormatDateInfo(pattern).type !== "time") return (value) => timeOf(value, isFrom1904);
  // Scientific notation would drop digits of a long code.
  if (/E[-+]0/i.test(pattern)) return plainNumber;
  return (value) => ({ kind: "number", digits: digitsOf(value), text: format(pattern, value, { nbsp: false }).trim() });
}

/** For each of the workbook's styles, what a number means in it: a date, or a code such as 00420. */
export async function readNumberStyles(part: SourceFile | undefined, isFrom1904: boolean): Promise<NumberStyle[]> {
  const patterns = new Map<number, string>();
  const ids: number[] = [];
  let within = "";
  await readXml(part, {
    open(name, attribute) {
      if (name === "numFmts" || name === "cellXfs") within = name;
      const id = () => Number(attribute("numFmtId") ?? 0);
      if (name === "numFmt" && within === "numFmts") patterns.set(id(), attribute("formatCode") ?? "");
      if (name === "xf" && within === "cellXfs") ids.push(id());
    },
    close(name) {
      if (name === within) within = "";
    },
  });
  const patternOf = (id: number) => patterns.get(id) ?? (isLocalDate(id) ? "yyyy-mm-dd" : getFormatFromId(id));
  const styles = new Map([...new Set(ids)].map((id) => [id, styleOf(patternOf(id) ?? "", isFrom1904)]));
  return ids.map((id) => styles.get(id) ?? plainNumber);
}
