import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Refusal } from "../../core/errors.ts";
import { cleanSchedule, nextSlot } from "./cron.ts";

/** A Wednesday. */
const NOW = new Date("2025-01-01T06:30:00Z");

test.each([
  ["* * * * *", "2025-01-01T06:31"],
  ["30 6 * * *", "2025-01-02T06:30"],
  ["*/20 * * * *", "2025-01-01T06:40"],
  ["5/20 * * * *", "2025-01-01T06:45"],
  ["00 09 * * 1-5", "2025-01-01T09:00"],
  ["0\t9  * * mon,fri ", "2025-01-03T09:00"],
  ["0 0 * * 0", "2025-01-05T00:00"],
  ["0 0 * * 7", "2025-01-05T00:00"],
  ["0 0 * * SAT-SUN", "2025-01-04T00:00"],
  ["0 0 ? * MON", "2025-01-06T00:00"],
  ["0 0 2 * MON", "2025-01-02T00:00"],
  ["0 0 20 * MON", "2025-01-06T00:00"],
  ["0 0 * * MON#2", "2025-01-13T00:00"],
  ["0 0 L FEB *", "2025-02-28T00:00"],
  ["0 0 29 2 *", "2028-02-29T00:00"],
])("%j next fires at %s", (given, slot) => {
  expect(nextSlot(cleanSchedule(given, NOW), NOW)).toEqual(new Date(`${slot}Z`));
});

test.each([
  ["@daily", /has 1 field\./],
  ["0 0 0 * * *", /has 6 fields/],
  ["60 * * * *", /minute/],
  ["0 24 * * *", /hour/],
  ["*/0 * * * *", /stepping/],
  ["0 0 30 2 *", /never comes/],
  ["06:30 * * * *", /holds ":"/],
  ["0 9 * * MON–FRI", /holds "–"/],
  ["0 9 * * often", /cannot be read/],
  [`${"1,".repeat(300)}1 * * * *`, /over 500/],
])("%j is refused", (given, message) => expect(() => cleanSchedule(given, NOW)).toThrow(message));

test("any text is refused, or gives whole minutes that rise", async () => {
  const piece = fc.constantFrom(..."* * 0 1 2 5 12 31 / - , L W # ? MON FEB".split(" "));
  const field = fc.oneof(
    { arbitrary: fc.constant("*"), weight: 3 },
    fc.string({ unit: piece, minLength: 1, maxLength: 3 }),
  );
  let accepted = 0;
  const holds = (fields) => {
    let schedule: string;
    try {
      schedule = cleanSchedule(fields.join(" "), NOW);
    } catch (error) {
      return error instanceof Refusal;
    }
    accepted++;
    const first = nextSlot(schedule, NOW);
    return first > NOW && first.getTime() % 60_000 === 0 && nextSlot(schedule, first) > first;
  };
  await fc.assert(fc.property(fc.array(field, { minLength: 5, maxLength: 5 }), holds), { seed: 1, numRuns: 1000 });
  expect(accepted).toBeGreaterThan(100);
});
