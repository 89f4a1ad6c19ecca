import type { FieldProblem } from "../forgiving.ts";

/** What is wrong with a declaration, a filter or a row. Each message goes on from its field's name: "is required". */
export class Problems extends Error {
  readonly problems: FieldProblem[];

  constructor(problems: FieldProblem[]) {
    const listed = problems.slice(0, 5).map(({ field, message }) => `${quoted(field)} ${message}.`);
    super([...listed, ...(problems.length > 5 ? [`There are ${problems.length - 5} more problems.`] : [])].join(" "));
    this.problems = problems;
  }
}

/** Someone's text inside a message, cut short, and with nothing in it that a terminal or Postgres would choke on. */
export const quoted = (text: string): string => JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text);

export function reject(field: string, message: string): never {
  throw new Problems([{ field, message }]);
}

/** Tries every item, so that all the problems are told at once. */
export function collect<Item, Result>(items: Iterable<Item>, read: (item: Item) => Result): Result[] {
  const problems: FieldProblem[] = [];
  const results = [...items].flatMap((item) => {
    try {
      return [read(item)];
    } catch (error) {
      if (!(error instanceof Problems)) throw error;
      problems.push(...error.problems);
      return [];
    }
  });
  if (problems.length > 0) throw new Problems(problems);
  return results;
}

/** Puts `path` before the fields of whatever problems `read` finds. */
export function under<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Problems)) throw error;
    throw new Problems(error.problems.map(({ field, message }) => ({ field: `${path}.${field}`, message })));
  }
}
