import { builtInId, builtInRows, isBuiltIn } from "../../contracts/tables/built-ins.ts";
import type { Column } from "../../contracts/tables/columns.ts";
import { quoted } from "../../contracts/tables/problems.ts";
import { restoreFormulas } from "../../contracts/tables/sheets.ts";
import { BadCell, type Cell, textOf } from "./cells.ts";
import type { Conventions } from "./conventions.ts";
import { clocksOf, readDay, splitTime } from "./dates.ts";
import { fold } from "./matching.ts";
import { isRoundedByExcel, readNumber } from "./numbers.ts";
import { type Answers, DATE_ORDERS } from "./questions.ts";

// Cells become what the API takes. What fits no known spelling goes on as it is, and the API says what it expects.

type Reader = (text: string) => unknown;

const wordsFor = (value: boolean, words: string) => words.split(" ").map((word) => [word, value] as const);
const BOOLEANS = new Map([
  ...wordsFor(true, "true t yes y 1 on x ✓ ✔ oui vrai ja wahr waar si sí sì verdadero vero sim verdadeiro"),
  ...wordsFor(false, "false f no n 0 off non faux nein falsch nee onwaar falso não nao"),
]);
/** As R, databases and people write it. In text it is text: NA is also Namibia. */
const NO_VALUE = /^(n\/?a|nan|null|\\N|[-–—])$/i;
const SPELLED = ["integer", "decimal", "boolean", "date", "timestamp"];

function numberReader({ marks }: Conventions, { decimal }: Answers): Reader {
  return (text) => {
    if (isRoundedByExcel(text)) {
      throw new BadCell(`is ${text}, which a spreadsheet has cut short. Import the workbook, or show all its digits`);
    }
    const number = (decimal ? [decimal] : marks.ways).map((mark) => readNumber(text, mark)).find(Boolean);
    if (number || !decimal) return number ?? text;
    throw new BadCell(`must be a number with a decimal ${decimal}, which ${quoted(text)} is not`);
  };
}

function timeReader({ valueType }: Column, { orders }: Conventions, { dates, yearsFrom, timeZone }: Answers): Reader {
  const instantOf = timeZone === undefined ? undefined : clocksOf(timeZone);
  return (text) => {
    const time = splitTime(text);
    if (!time) return text;
    const isPlain = time.parts.some((part, place) => (place === 0 ? /^\d{4}$|\D/ : /\D/).test(part));
    const tried = isPlain ? DATE_ORDERS : dates ? [dates] : orders.ways;
    const day = tried.map((order) => readDay(time, order, Number(yearsFrom ?? 2000))).find(Boolean);
    if (!day)
      throw new BadCell(`must be a day of the calendar, which ${quoted(text)} is not${dates ? ` as ${dates}` : ""}`);
    const { clock = "00:00:00", offset } = time;
    if (valueType === "timestamp") return offset ? `${day}T${clock}${offset}` : (instantOf?.(day, clock) ?? text);
    if (/[1-9]/.test(clock)) throw new BadCell(`must be a date, and ${quoted(text)} has a time too. Remove the time`);
    return day;
  };
}

function readJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new BadCell('must be JSON, such as {"water": "well"}, or text in double quotes');
  }
}

/** Finds the one value that a name stands for, in any letter case. */
function nameReader(pairs: [name: string, value: string][], simplify: (text: string) => string): Reader {
  const groups = Map.groupBy(pairs, ([name]) => simplify(name));
  return (text) => {
    const [first, second] = groups.get(simplify(text)) ?? [];
    return first && !second ? first[1] : text;
  };
}

function readerFor(column: Column, conventions: Conventions, answers: Answers): Reader {
  const { field, valueType } = column;
  if (valueType === "integer" || valueType === "decimal") return numberReader(conventions, answers);
  if (valueType === "date" || valueType === "timestamp") return timeReader(column, conventions, answers);
  if (valueType === "boolean") return (text) => BOOLEANS.get(text.toLowerCase()) ?? text;
  if (valueType === "json") return readJson;
  if (field?.type === "choice") {
    const lowered = (text: string) => text.normalize().toLowerCase().replace(/\s+/g, " ").trim();
    return nameReader(
      field.choices.map((choice) => [choice, choice]),
      lowered,
    );
  }
  if (field?.type !== "reference" || !isBuiltIn(field.table)) return (text) => text;
  const { table } = field;
  const byName = nameReader(
    builtInRows(table).map(({ id, name }) => [name, id]),
    fold,
  );
  return (text) => builtInId(table, text) ?? byName(text);
}

/** Gives undefined for an empty cell, and may throw `BadCell`. */
export function cellReader(column: Column, conventions: Conventions, answers: Answers, isExport: boolean) {
  const read = readerFor(column, conventions, answers);
  const isNumber = column.valueType === "integer" || column.valueType === "decimal";
  const isSpelled = SPELLED.includes(column.valueType);
  return (cell: Cell | undefined): unknown => {
    if (typeof cell === "object" && cell.kind === "error")
      throw new BadCell(`holds ${cell.text}. Correct it in the sheet`);
    if (typeof cell === "object" && cell.kind === "number" && isNumber) return cell.digits;
    // ="007" is how some programs keep a spreadsheet from dropping zeros.
    const bare = isExport
      ? textOf(cell)
      : textOf(cell)
          .trim()
          .replace(/^="([^"]*)"$/, "$1");
    const text = restoreFormulas(bare);
    return text === "" || (isSpelled && NO_VALUE.test(text)) ? undefined : read(text);
  };
}
