import { Cron } from "croner";
import { Refusal } from "../../core/errors.ts";
import { quote } from "./parameter-values.ts";

const MAX_LENGTH = 500;
const FORM = 'Give five fields: minute, hour, day of the month, month and weekday, such as "30 6 * * MON" (in UTC).';

/** A schedule's first slot after a moment, or null if it has none. */
export function nextSlot(schedule: string, after: Date): Date | null {
  // "Sloppy" admits 0/15, which many cron manuals teach.
  return new Cron(schedule, { mode: "5-part", utcOffset: 0, sloppyRanges: true }).nextRun(after);
}

function problemOf(schedule: string, now: Date): string | undefined {
  const fields = schedule.split(" ").length;
  if (schedule.length > MAX_LENGTH) return `is over ${MAX_LENGTH} characters`;
  if (fields !== 5) return `has ${fields} ${fields === 1 ? "field" : "fields"}`;
  // The library would take text with a colon for a date.
  const [stray] = /[^a-z\d*,/#? -]/iu.exec(schedule) ?? [];
  if (stray) return `holds ${quote(stray)}`;
  try {
    return nextSlot(schedule, now) ? undefined : "names a day that never comes";
  } catch (error) {
    return `cannot be read (${(error as Error).message.replace(/^CronPattern: |\.$/g, "")})`;
  }
}

/** A valid five-field expression with single spaces, or null for a blank. */
export function cleanSchedule(given: string | null, now: Date): string | null {
  const schedule = given?.trim().replace(/\s+/g, " ");
  if (!schedule) return null;
  const problem = problemOf(schedule, now);
  if (problem) throw new Refusal("INVALID_SCHEDULE", `The schedule ${quote(schedule)} ${problem}. ${FORM}`);
  return schedule;
}
