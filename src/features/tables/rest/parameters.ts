import { reject } from "../../../contracts/tables/problems.ts";
import type { Call } from "./asking.ts";

function single(values: string[], name: string): string | undefined {
  if (values.length > 1) reject(name, "is given twice. Give it once");
  return values[0] || undefined;
}

const list = (values: string[]): string[] => values.flatMap((value) => value.split(",")).filter(Boolean);

function json(values: string[], name: string): unknown {
  const text = single(values, name);
  try {
    return text && JSON.parse(text);
  } catch {
    return reject(name, 'must be JSON, such as {"people": {"gte": 3}}');
  }
}

function flag(values: string[], name: string): boolean {
  const text = single(values, name) ?? "false";
  return text === "true" || (text !== "false" && reject(name, "must be true or false"));
}

function number(values: string[], name: string): number | undefined {
  const text = single(values, name);
  return text === undefined ? undefined : Number(text);
}

const READERS = {
  filter: json,
  search: single,
  asOf: single,
  sort: list,
  first: number,
  after: single,
  expand: list,
  withTotal: flag,
  groupBy: list,
  measures: list,
  field: single,
  name: single,
  inline: flag,
};

export type ParameterName = keyof typeof READERS;
type Parameters<Name extends ParameterName> = { [Key in Name]: ReturnType<(typeof READERS)[Key]> };

/** `?site=A` means `{"site": "A"}`, `?site=A&site=B` means either, and `?site=` means no value. */
const equality = (values: string[]) => (values.length > 1 ? { in: values } : { eq: values[0] || null });

/** Reads the query string. Where a route takes a `filter`, any other name is a field's, and is added to it. */
export function parametersOf<Name extends ParameterName>({ req }: Call, names: readonly Name[]): Parameters<Name> {
  const { searchParams } = new URL(req.url);
  const known: string[] = [...names, "workspace"];
  const given: Record<string, unknown> = {};
  for (const name of names) given[name] = READERS[name](searchParams.getAll(name), name);
  const others = [...new Set(searchParams.keys())].filter((name) => !known.includes(name));
  if (others[0] !== undefined) {
    if (!known.includes("filter")) reject(others[0], `is no parameter of this route, which takes ${known.join(", ")}`);
    const equalities = Object.fromEntries(others.map((name) => [name, equality(searchParams.getAll(name))]));
    given.filter = given.filter === undefined ? equalities : { and: [given.filter, equalities] };
  }
  return given as Parameters<Name>;
}

/** What each reading route takes. */
export const PARAMETERS = {
  list: ["filter", "search", "asOf", "sort", "first", "after", "expand", "withTotal"],
  get: ["asOf", "expand"],
  history: ["first", "after"],
  file: ["asOf", "inline"],
  groups: ["filter", "search", "asOf", "groupBy", "measures"],
  balances: ["filter", "search", "asOf", "groupBy"],
} as const;
