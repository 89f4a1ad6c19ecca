import { BadCell } from "./cells.ts";
import { fold } from "./matching.ts";
import type { DateOrder } from "./questions.ts";

/** A date as it is written, before it is known which part is the day. */
export interface WrittenTime {
  /** Three, each digits or a month's name. */
  parts: string[];
  /** As 21:30:00, with any fraction. */
  clock: string | undefined;
  /** Z, or such as +03:00. */
  offset: string | undefined;
}

const DAY_MS = 86_400_000;
const CLOCK =
  /(?:T|,? +(?:at )?)(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.?m\.?)? ?(Z|UTC|GMT)?(?:([-+]\d\d?):?(\d\d)?)?$/i;
const PLACES = { dmy: [2, 1, 0], mdy: [2, 0, 1], ymd: [0, 1, 2] };
const LANGUAGES = ["en", "en-GB", "fr", "es", "pt", "de", "it", "nl"];

const two = (digits: string | number): string => String(digits).padStart(2, "0");

let months: Map<string, number> | undefined;

function monthNamed(word: string): number | undefined {
  months ??= new Map(
    LANGUAGES.flatMap((language) =>
      (["long", "short"] as const).flatMap((month) => {
        const names = new Intl.DateTimeFormat(language, { month, timeZone: "UTC" });
        return Array.from({ length: 12 }, (_, at) => [fold(names.format(Date.UTC(2000, at))), at + 1] as const);
      }),
    ),
  );
  return months.get(fold(word));
}

export function splitTime(given: string): WrittenTime | undefined {
  if (given.length > 80) return undefined;
  const text = given.replace(/\s/g, " ");
  const [time = "", hour, minute, second = "00", fraction, half, utc, hours, minutes = "00"] = CLOCK.exec(text) ?? [];
  if (half && Number(hour) > 12) return undefined;
  const date = text
    .slice(0, text.length - time.length)
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i, "")
    .replace(/(\d)(st|nd|rd|th|er)\b| (de|of)(?= )/g, "$1")
    .replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  const parts = date.replace(/[.日]$/, "").split(/[-/., 年月]+/);
  if (parts.length !== 3) return undefined;
  const ofDay = half ? (Number(hour) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hour);
  return {
    parts,
    clock: hour && `${two(ofDay)}:${minute}:${second}${fraction ? `.${fraction}` : ""}`,
    offset: hours ? `${hours[0]}${two(hours.slice(1))}:${minutes}` : utc && "Z",
  };
}

export const hasShortYear = ({ parts }: WrittenTime): boolean => !parts.some((part) => /^\d{4}$/.test(part));

/** The day as 2026-12-31, if there is one in this order. */
export function readDay({ parts }: WrittenTime, order: DateOrder, yearsFrom: number): string | undefined {
  const [year = "", month = "", day = ""] = PLACES[order].map((place) => parts[place]);
  const isNamed = !/^\d\d?$/.test(month);
  // Nobody who writes 31-Dec-26 means the year 31.
  if (!/^(\d\d){1,2}$/.test(year) || !/^\d\d?$/.test(day) || (isNamed && order === "ymd" && year.length === 2)) {
    return undefined;
  }
  const fullYear = year.length === 4 ? year : yearsFrom + ((Number(year) + 100 - (yearsFrom % 100)) % 100);
  const date = `${fullYear}-${two((isNamed ? monthNamed(month) : month) ?? 0)}-${two(day)}`;
  return new Date(date).getUTCDate() === Number(day) ? date : undefined;
}

/** Gives the instant at which a zone's clocks showed a time. It throws a RangeError for an unknown zone. */
export function clocksOf(timeZone: string): (day: string, clock: string) => string {
  const names = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  function offsetAt(instant: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([-+−])(\d\d):(\d\d)(?::(\d\d))?/.exec(names.format(instant)) ?? [];
    return (sign === "+" ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }
  return (day, clock) => {
    const shown = Date.parse(`${day}T${clock}Z`);
    if (Number.isNaN(shown)) throw new BadCell("has a time that no clock shows");
    const near = [...new Set([offsetAt(shown - DAY_MS), offsetAt(shown + DAY_MS)])];
    const [offset, other] = near.length === 1 ? near : near.filter((one) => offsetAt(shown - one) === one);
    if (offset !== undefined && other === undefined) return new Date(shown - offset).toISOString();
    const fate = offset === undefined ? "skipped" : "showed twice";
    throw new BadCell(`has a time that the clocks of ${timeZone} ${fate}. Write its offset after it, such as +01:00`);
  };
}
