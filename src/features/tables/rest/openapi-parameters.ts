import { LIMITS } from "../../../contracts/limits.ts";
import { listOf, type Schema, TEXT, TYPES } from "./openapi-schemas.ts";
import type { ParameterName } from "./parameters.ts";

const inQuery = (description: string, schema: Schema = TEXT) => ({ in: "query", description, schema });
const listed = (description: string) => ({ ...inQuery(description, listOf(TEXT)), explode: false });
const inHeader = (description: string, schema: Schema = TEXT) => ({ in: "header", description, schema });

const PARAMETERS = {
  filter: inQuery('JSON, such as {"people": {"gte": 3}}. A field may also be a parameter of its own, as in ?site=A.'),
  search: inQuery("Each word must be in one of the row's text fields."),
  asOf: inQuery("Reads the rows as they were then.", TYPES.timestamp),
  sort: listed("Fields, each with a - before it for descending order."),
  first: inQuery("The size of a page.", { type: "integer", minimum: 1, maximum: LIMITS.tablePageRows, default: 50 }),
  after: inQuery("The nextCursor of the page before."),
  expand: listed("Reference fields whose rows come too, under expanded."),
  withTotal: inQuery("Adds totalItems, which reads every matching row.", TYPES.boolean),
  groupBy: listed("Such as site, visitedOn:month or answers.water."),
  measures: listed("Such as sum:amount, avg:age, min:visitedOn or max:visitedOn."),
  name: { ...inQuery("The file's name."), required: true },
  inline: inQuery("Lets a browser show the file rather than save it.", TYPES.boolean),
  "Idempotency-Key": inHeader("Sent again with the same key, the request writes nothing more.", {
    ...TEXT,
    minLength: 1,
    maxLength: LIMITS.idempotencyKeyLength,
  }),
  "If-Match": inHeader('The version of the row that you read, such as "3".'),
} satisfies Record<Exclude<ParameterName, "field">, object> & Record<string, object>;

export type SharedParameter = keyof typeof PARAMETERS;

export const SHARED_PARAMETERS = Object.fromEntries(
  Object.entries(PARAMETERS).map(([name, parameter]) => [name, { name, ...parameter }]),
);
