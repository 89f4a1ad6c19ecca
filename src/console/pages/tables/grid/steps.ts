import { LIMITS } from "../../../../contracts/limits.ts";
import type { Model } from "../../../../contracts/tables/columns.ts";
import { readFilter } from "../../../../contracts/tables/filter.ts";
import { readAs } from "../../../../contracts/tables/values.ts";
import { type Grouping, readGroupings, readSort } from "../../../../contracts/tables/view.ts";
import { parseObject } from "../../../components/json.ts";

// What the grid shows is a list of steps. Each is one chip, and one parameter of the URL.

const KINDS = ["search", "filter", "sort", "group", "asOf"] as const;
const SUGGESTED = "suggested-";

export interface Step {
  kind: (typeof KINDS)[number];
  /** As the API takes it. A filter is JSON. */
  text: string;
  isSuggested?: boolean;
}

export interface StepsProps {
  steps: Step[];
  onSteps(steps: Step[]): void;
}

export const filterStep = (filter: unknown): Step => ({ kind: "filter", text: JSON.stringify(filter) });

/** Steps with the same subject cannot stand together. */
export function subjectOf({ kind, text }: Step): string {
  if (kind === "search" || kind === "asOf") return kind;
  return `${kind} ${kind === "sort" ? text.replace(/^-/, "") : text}`;
}

/** A step takes the place of an earlier one with its subject. */
export const withSteps = (steps: Step[], ...added: Step[]): Step[] => [
  ...new Map([...steps, ...added].map((step) => [subjectOf(step), step])).values(),
];

export const without = (steps: Step[], kind: Step["kind"]): Step[] => steps.filter((step) => step.kind !== kind);

export function stepsIn(query: URLSearchParams): Step[] {
  const steps = [...query].flatMap(([name, text]) => {
    const kind = KINDS.find((known) => name === known || name === SUGGESTED + known);
    return kind && text ? [{ kind, text, isSuggested: name !== kind }] : [];
  });
  return withSteps(steps);
}

export const queryOf = (steps: Step[]): URLSearchParams =>
  new URLSearchParams(steps.map(({ kind, text, isSuggested }) => [isSuggested ? SUGGESTED + kind : kind, text]));

function check(model: Model, { kind, text }: Step, earlier: number): void {
  if (kind === "filter") readFilter(model, parseObject(text, "A filter"));
  if (kind === "sort") readSort(model, [text]);
  if (kind === "group") readGroupings(model, [text]);
  if ((kind === "sort" || kind === "group") && earlier >= LIMITS.sortOrGroupFields) {
    throw new Error(`Rows ${kind} by at most ${LIMITS.sortOrGroupFields} fields.`);
  }
  if (kind !== "asOf") return;
  if ((model.declaration.kind ?? "simple") === "simple") throw new Error("This table keeps no history.");
  readAs({ name: kind, valueType: "timestamp" }, text);
}

export interface View {
  selection: { filter?: unknown; search?: string; asOf?: string };
  sort: string[];
  groupBy: string[];
  /** Why a step is left out. A bookmark may name a field that has gone since. */
  problems: Map<Step, string>;
}

export function viewOf(model: Model, steps: Step[]): View {
  const problems = new Map<Step, string>();
  const texts: Record<Step["kind"], string[]> = { search: [], filter: [], sort: [], group: [], asOf: [] };
  for (const step of steps) {
    try {
      check(model, step, texts[step.kind].length);
      texts[step.kind].push(step.text);
    } catch (error) {
      problems.set(step, (error as Error).message);
    }
  }
  const filters = texts.filter.map((text) => parseObject(text, "A filter"));
  const filter = filters.length > 0 ? { and: filters } : undefined;
  const selection = { filter, search: texts.search[0], asOf: texts.asOf[0] };
  return { selection, sort: texts.sort, groupBy: texts.group, problems };
}

const PERIOD_LENGTHS = { day: [0, 1], week: [0, 7], month: [1, 0], quarter: [3, 0], year: [12, 0] } as const;

/** The filter that keeps the rows of one group. */
export function groupFilter({ name, column, period }: Grouping, value: unknown): Step {
  if (!period || value === null) return filterStep({ [period ? column.name : name]: { eq: value } });
  const [months, days] = PERIOD_LENGTHS[period];
  const end = new Date(String(value));
  end.setUTCMonth(end.getUTCMonth() + months, end.getUTCDate() + days);
  return filterStep({ [column.name]: { gte: value, lt: end.toISOString().slice(0, 10) } });
}
