import * as fc from "fast-check";
import { expect, test } from "vitest";
import { cleanSchedule, nextSlot } from "../../../features/pipelines/cron.ts";
import { describeSchedule, nextTimes } from "./cron.ts";

const NOW = new Date("2026-01-30T12:00:00Z");

test.each([
  ["30 6 * * MON-FRI", "At 06:30, Monday through Friday (UTC)"],
  ["0 18 * * 7", "At 18:00, only on Sunday (UTC)"],
  ["nonsense", "nonsense"],
])("%s reads as %s", (schedule, words) => expect(describeSchedule(schedule)).toBe(words));

test.each(["", "* * * *", "0 0 6 * * *", "@daily", "61 * * * *", "0 6 30 2 *", "Jan 1 2027 12:00 UTC"])(
  "%j has no next times",
  (schedule) => expect(nextTimes(schedule, 5, NOW)).toEqual([]),
);

test("the page promises a time only if the server takes the schedule, and then the scheduler's own", async () => {
  const field = fc.constantFrom("*", "*", "1", "5", "0", "*/15", "0/5", "1-5", "1,3", "?", "MON", "L", "5#2", "+1");
  const check = fc.property(fc.array(field, { minLength: 5, maxLength: 5 }), (fields) => {
    const schedule = fields.join(" ");
    const [first] = nextTimes(schedule, 1, NOW);
    if (first) expect(nextSlot(cleanSchedule(schedule, NOW), NOW)).toEqual(first);
    else expect(() => cleanSchedule(schedule, NOW)).toThrow("The schedule");
  });
  await fc.assert(check, { seed: 1, numRuns: 300 });
});
