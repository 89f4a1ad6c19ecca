import { Cron } from "croner";
import cronstrue from "cronstrue";

/** "At 06:30, Monday through Friday (UTC)", or the expression itself if the library has no words for it. */
export function describeSchedule(schedule: string): string {
  try {
    return `${cronstrue.toString(schedule, { use24HourTimeFormat: true })} (UTC)`;
  } catch {
    return schedule;
  }
}

/** None if the expression cannot be read. The options are the scheduler's. */
export function nextTimes(schedule: string, count: number, now = new Date()): Date[] {
  // The library reads more than the server accepts, such as a date.
  if (schedule.split(/\s+/).length !== 5 || /[^a-z\d*,/#?\s-]/i.test(schedule)) return [];
  try {
    return new Cron(schedule, { mode: "5-part", utcOffset: 0, sloppyRanges: true }).nextRuns(count, now);
  } catch {
    return [];
  }
}
