import { builtInRows } from "../../contracts/tables/built-ins.ts";
import { quoted } from "../../contracts/tables/problems.ts";
import { type Cell, textOf } from "./cells.ts";
import { hasShortYear, readDay, splitTime } from "./dates.ts";
import type { Match } from "./matching.ts";
import { readNumber } from "./numbers.ts";
import { type Answers, DATE_ORDERS, DECIMAL_MARKS, type Question } from "./questions.ts";

const ORDER_NAMES = { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" };
const MARK_NAMES = { point: "A decimal point", comma: "A decimal comma" };
/** Has the leap years of most others. */
const ANY_CENTURY = 2000;

/** Which of a few ways one column is written in, going by the cells that fit only some of them. */
class Evidence<Way extends string> {
  readonly #ways: readonly Way[];
  #possible: readonly Way[];
  readonly #unclear = new Map<string, { where: string; readings: [Way, string][] }>();

  constructor(ways: readonly Way[]) {
    this.#ways = this.#possible = ways;
  }

  see(read: (way: Way) => string | undefined, where: () => string): void {
    const readings = this.#ways.flatMap((way): [Way, string][] => {
      const value = read(way);
      return value === undefined ? [] : [[way, value]];
    });
    if (readings.length === 0) return;
    const fitting = readings.map(([way]) => way);
    // A year that comes first says nothing about the cells in which it comes last.
    if (fitting.join() !== "ymd") this.#possible = this.#possible.filter((way) => fitting.includes(way));
    const isUnclear = readings.some(([, value]) => value !== readings[0]?.[1]);
    if (isUnclear && !this.#unclear.has(fitting.join()))
      this.#unclear.set(fitting.join(), { where: where(), readings });
  }

  /** All of them, if the column's cells disagree. */
  get ways(): readonly Way[] {
    return this.#possible.length > 0 ? this.#possible : this.#ways;
  }

  /** A cell that still has several meanings. */
  get doubt() {
    return [...this.#unclear.values()]
      .map(({ where, readings }) => ({ where, readings: readings.filter(([way]) => this.ways.includes(way)) }))
      .find(({ readings }) => new Set(readings.map(([, value]) => value)).size > 1);
  }
}

/** How one column writes its numbers or dates. It sees every cell before any is read. */
export class Conventions {
  readonly marks = new Evidence(DECIMAL_MARKS);
  readonly orders = new Evidence(DATE_ORDERS);
  readonly #match: Match;
  #shortYear: string | undefined;
  #noZone: string | undefined;

  constructor(match: Match) {
    this.#match = match;
  }

  see(cell: Cell | undefined, row: number): void {
    const { header, column } = this.#match;
    const type = column?.valueType;
    const text = textOf(cell).trim();
    const where = () => `${quoted(text)}, under ${quoted(header)} in row ${row},`;
    if ((type === "integer" || type === "decimal") && typeof cell === "string") {
      this.marks.see((mark) => readNumber(text, mark), where);
    }
    const time = (type === "date" || type === "timestamp") && splitTime(text);
    if (!time || !DATE_ORDERS.some((order) => readDay(time, order, ANY_CENTURY))) return;
    this.orders.see((order) => readDay(time, order, ANY_CENTURY), where);
    if (hasShortYear(time)) this.#shortYear ??= where();
    if (type === "timestamp" && !time.offset) this.#noZone ??= where();
  }

  get questions(): Question[] {
    function choice<Way extends string>(about: keyof Answers, { doubt }: Evidence<Way>, names: Record<Way, string>) {
      if (!doubt) return [];
      const options = doubt.readings.map(([value, reading]) => ({ value, label: `${names[value]}: ${reading}` }));
      return [{ about, text: `${doubt.where} can be read in more than one way. Which is meant?`, options }];
    }
    const questions: Question[] = [
      ...choice("decimal", this.marks, MARK_NAMES),
      ...choice("dates", this.orders, ORDER_NAMES),
    ];
    if (this.#shortYear) {
      const options = [2000, 1950, 1930, 1900].map((year) => ({ value: `${year}`, label: `${year} to ${year + 99}` }));
      questions.push({
        about: "yearsFrom",
        text: `${this.#shortYear} has no century. Which years are meant?`,
        options,
      });
    }
    if (this.#noZone) {
      const options = builtInRows("timeZones").map(({ id, name }) => ({ value: id, label: name }));
      questions.push({ about: "timeZone", text: `${this.#noZone} has no time zone. Whose clock is meant?`, options });
    }
    return questions;
  }
}
