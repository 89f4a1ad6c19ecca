/** In the order in which they run. Whatever depends on a thing goes before it, and comes back after it. */
export const PHASES = [
  "drop foreign keys",
  "drop parts",
  "drop tables",
  "rename tables",
  "create tables",
  "drop columns",
  "rename columns",
  "change columns",
  "fill columns",
  "require columns",
  "add parts",
  "add foreign keys",
  "record",
] as const;

export interface Step {
  phase: (typeof PHASES)[number];
  table: string;
  description: string;
  /** Null for a change that Postgres need not know of, such as a label or a rule. */
  sql: string | null;
  /** Counts, before any step has run, the rows whose values this one would destroy. */
  loses?: string | undefined;
}

/** Rows that would make a step fail. */
export interface Obstacle {
  field: string;
  /** Goes on from the field's name. */
  message: string;
  /** Counts them, before any step has run. */
  count: string;
}

export interface Difference {
  steps: Step[];
  obstacles: Obstacle[];
}
