import * as v from "valibot";
import { isRecord, lenientObject } from "../../../contracts/forgiving.ts";
import { LIMITS } from "../../../contracts/limits.ts";
import type { Model } from "../../../contracts/tables/columns.ts";
import { readFilter, testsOf } from "../../../contracts/tables/filter.ts";
import { Problems, quoted, reject } from "../../../contracts/tables/problems.ts";
import { readGroupings, readSort } from "../../../contracts/tables/view.ts";
import { Refusal } from "../../../core/errors.ts";

export interface View {
  filters: Record<string, unknown>[];
  sort: string[];
  groupBy: string[];
}

const words = v.optional(v.array(v.string("must be a field's name"), "must be a list"), []);
const filters = v.pipe(
  v.array(v.custom<Record<string, unknown>>(isRecord, "must be an object"), "must be a list"),
  v.maxLength(LIMITS.assistantFilters, `holds at most ${LIMITS.assistantFilters} steps`),
);
const Reply = lenientObject({ filters: v.optional(filters, []), sort: words, groupBy: words }, { isClosed: true });

export const badReply = (why: string): Refusal =>
  new Refusal("BAD_REPLY", `The assistant's reply cannot be used. ${why} Try other words.`);

/** Whatever they are told, many models think aloud first, or put their JSON in a Markdown fence. */
function unwrapped(content: string): string {
  const answer = content.replace(/^\s*<think>.*?<\/think>/s, "").trim();
  return /^```(?:json)?(.*)```$/is.exec(answer)?.[1] ?? answer;
}

function readSteps(model: Model, json: unknown): View {
  const { success, output, issues } = v.safeParse(Reply, json, { abortEarly: true });
  if (!success) reject(v.getDotPath(issues[0]) ?? "reply", issues[0].message);
  // Together, as they will be sent, since the limit on conditions is for all of them.
  const conditions = testsOf(readFilter(model, { and: output.filters }));
  if (output.filters.some((filter) => testsOf(readFilter(model, filter)).length === 0)) {
    reject("filters", "has a step that names no field");
  }
  for (const { column, operator, values } of conditions) {
    const { field } = column;
    if (field?.type !== "choice" || !["eq", "ne", "in", "notIn"].includes(operator)) continue;
    // It would be a valid filter, and look as if no row matched.
    const invented = values.find((value) => !field.choices.includes(value));
    if (invented !== undefined) reject(column.name, `has no choice ${quoted(invented)}`);
  }
  return {
    filters: output.filters,
    sort: readSort(model, output.sort).map(({ column, isDescending }) => `${isDescending ? "-" : ""}${column.name}`),
    groupBy: readGroupings(model, output.groupBy).map(({ name }) => name),
  };
}

/** All of the model's steps, or none: half of a view would look like the answer. */
export function readView(model: Model, content: string): View {
  const json = v.safeParse(v.pipe(v.string(), v.parseJson()), unwrapped(content));
  if (!json.success) throw badReply("It is not JSON.");
  try {
    const view = readSteps(model, json.output);
    if (view.filters.length + view.sort.length + view.groupBy.length > 0) return view;
  } catch (error) {
    throw error instanceof Problems ? badReply(error.message) : error;
  }
  const message = "The assistant found nothing to filter, sort or group by, which is all that it does. Name a field.";
  throw new Refusal("NOT_UNDERSTOOD", message);
}
