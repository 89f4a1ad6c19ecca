import type { DecimalMark } from "./questions.ts";

/** Thousands in threes, or India's lakhs and crores, all with one sign between them. */
const written = (mark: string, group: string): RegExp =>
  new RegExp(
    `^(\\d*|[1-9]\\d{0,2}([${group} '’])\\d{3}(?:\\2\\d{3})*|[1-9]\\d?(?:[${group}]\\d\\d)+[${group}]\\d{3})(?:[${mark}](\\d*))?(e[-+]?\\d{1,2})?$`,
    "i",
  );
const PATTERNS = { point: written(".", ","), comma: written(",", ".") };

/** "1.5e-7" in full. By text, so that no digit is lost. */
export function withoutExponent(text: string): string {
  const [, sign, whole = "", fraction = "", exponent] = /^(-?)(\d*)\.?(\d*)e([-+]?\d+)$/i.exec(text) ?? [];
  if (exponent === undefined) return text;
  const point = whole.length + Number(exponent);
  const digits = "0".repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, "0");
  const at = Math.max(0, point);
  return `${sign}${digits.slice(0, at) || 0}.${digits.slice(at)}`.replace(/\.$/, "");
}

/** Excel writes a long number as 1.23457E+11, and its last digits are then gone. */
export const isRoundedByExcel = (text: string): boolean => /^-?\d([.,]\d{1,5})?E\+(1[1-9]|[2-9]\d)$/.test(text);

/** The number as the API takes it, if it is one when written with this decimal mark. */
export function readNumber(given: string, mark: DecimalMark): string | undefined {
  if (/^\d+$/.test(given)) return given;
  if (given.length > 100) return undefined;
  const text = given
    .replace(/[０-９，．－]/g, (wide) => wide.normalize("NFKC"))
    .replace(/\s/g, " ")
    .replace(/[−–]/, "-");
  const bare = text.replace(/^([-+(]?) ?\p{Sc} ?| ?\p{Sc}(\)?)$/u, "$1$2");
  const negated = /^-(.*)$|^\((.*)\)$|^(.*)-$/.exec(bare)?.slice(1).join("");
  const [, whole, , fraction = "", exponent = ""] = PATTERNS[mark].exec(negated ?? bare.replace(/^\+/, "")) ?? [];
  if (whole === undefined || whole + fraction === "") return undefined;
  const plain = withoutExponent(`${whole.replace(/\D/g, "") || 0}.${fraction}${exponent}`);
  return (negated === undefined ? "" : "-") + (plain.includes(".") ? plain.replace(/\.?0*$/, "") : plain);
}
