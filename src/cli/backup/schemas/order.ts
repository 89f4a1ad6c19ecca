import type { Step } from "../archive/format.ts";

/** Anything that the catalog has in the schemas. */
export interface Member {
  /** Its catalog and its number there: "pg_class:16384". */
  key: string;
  /** "table app_notes.notes" */
  object: string;
  needs: string[];
  /** What makes it, as a table makes its row type. */
  partOf: string | null;
}

export interface Recipe {
  key: string;
  sql: string[];
  /** Why it cannot be carried after all. */
  problem?: string | null;
  warning?: string | null;
}

interface Recipes {
  beforeRows: Recipe[];
  afterRows: Recipe[];
  finishing: Record<string, Recipe[]>;
  /** The keys of the tables whose rows are loaded. */
  tables: string[];
}

export interface Plan {
  beforeRows: Step[];
  afterRows: Step[];
  problems: string[];
  warnings: string[];
}

/** Puts each recipe after those that it needs, and otherwise keeps their order. Every member must be accounted for. */
export function planSteps(all: Member[], recipes: Recipes): Plan {
  const plan: Plan = { beforeRows: [], afterRows: [], problems: [], warnings: [] };
  const members = new Map(all.map((member) => [member.key, member]));
  const wholeOf = (key: string): string => {
    const whole = members.get(key)?.partOf;
    return whole ? wholeOf(whole) : key;
  };
  const parts = Map.groupBy(all, ({ key }) => wholeOf(key));
  const isWhole = ({ key }: Recipe) => members.get(key)?.partOf === null;
  const made = new Map([...recipes.beforeRows, ...recipes.afterRows].filter(isWhole).map((each) => [each.key, each]));
  const nameOf = (key: string) => members.get(key)?.object ?? key;

  function add(steps: Step[], { key, sql, problem, warning }: Recipe, object = nameOf(key)): void {
    if (problem) plan.problems.push(`${nameOf(key)} ${problem}`);
    if (warning) plan.warnings.push(`${nameOf(key)} ${warning}`);
    if (sql.length > 0) steps.push({ object, sql });
  }

  const late = new Set(recipes.afterRows.map(({ key }) => key));
  const places = new Map<string, number | "open">();
  let placed = 0;
  function place(recipe: Recipe): void {
    const { key } = recipe;
    if (places.get(key) === "open") plan.problems.push(`${nameOf(key)} is part of a circle of definitions`);
    if (places.has(key)) return;
    places.set(key, "open");
    for (const need of (parts.get(key) ?? []).flatMap(({ needs }) => needs).map(wholeOf)) {
      const needed = need === key ? undefined : made.get(need);
      if (needed) place(needed);
      // As a view does that leans on a primary key.
      if (needed && late.has(need)) late.add(key);
    }
    places.set(key, placed++);
    add(late.has(key) ? plan.afterRows : plan.beforeRows, recipe);
  }
  for (const recipe of made.values()) place(recipe);

  for (const { key, object, partOf } of all) if (!partOf && !made.has(key)) plan.problems.push(object);
  for (const key of recipes.tables.filter((each) => late.has(each))) {
    plan.problems.push(`${nameOf(key)} needs a constraint or an index to be defined`);
  }
  const placeOf = ({ key }: Recipe) => Number(places.get(wholeOf(key)) ?? 0);
  for (const [property, found] of Object.entries(recipes.finishing)) {
    const ours = found.filter(({ key }) => members.has(key)).sort((a, b) => placeOf(a) - placeOf(b));
    for (const recipe of ours) add(plan.afterRows, recipe, `${property} ${nameOf(recipe.key)}`);
  }
  return plan;
}
