import { BaseSequencer, type TestSpecification } from "vitest/node";

/** Vitest knows durations only from an earlier run, and otherwise goes by size. These files are small but slow. */
const SLOW = [
  "live/faults/streams",
  "faults/round",
  "app-platform/streams",
  "backup/round-trip",
  "console/workloads",
  "app-platform/shell",
  "local-stack/recovery",
  "runs/processes",
  "local-stack/start",
  "local-stack/accounts",
  "live/faults/kill",
  "runs/npm-start",
  "sdk/from-source",
  "local-stack/dev",
  "sdk/from-source",
  "live/faults/idle",
];

function rank({ moduleId }: TestSpecification): number {
  const place = SLOW.findIndex((name) => moduleId.endsWith(`/test/${name}.test.ts`));
  return place < 0 ? SLOW.length : place;
}

/** Starts the slowest files first, so that a run does not end with one of them alone. */
export class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}
