import { readFileSync } from "node:fs";
import { parse } from "yaml";

if (!process.env.DOCKER_API_SPEC) throw new Error("Set DOCKER_API_SPEC to the path of Docker's api/swagger.yaml.");
const api = parse(readFileSync(process.env.DOCKER_API_SPEC, "utf8"));

const IS = {
  string: (value) => typeof value === "string",
  boolean: (value) => typeof value === "boolean",
  integer: Number.isInteger,
  number: Number.isFinite,
  array: Array.isArray,
  object: (value) => value?.constructor === Object,
};

function flatten(schema) {
  if (schema.$ref) return flatten(api.definitions[schema.$ref.split("/").at(-1)]);
  const merge = (all, part) => ({ ...all, ...part, properties: { ...all.properties, ...part.properties } });
  return schema.allOf ? schema.allOf.map(flatten).reduce(merge) : schema;
}

/** Stricter than a JSON Schema validator: Docker ignores a field that it does not know, so that is a fault too. */
function faultsOf(value, given, place: string): string[] {
  if (!given) return [`${place} is unknown`];
  const schema = flatten(given);
  if (schema.type && !IS[schema.type](value)) return [`${place} is no ${schema.type}`];
  if (schema.enum?.includes(value) === false || value < schema.minimum) return [`${place} cannot be ${value}`];
  if (IS.array(value)) return value.flatMap((item) => faultsOf(item, schema.items, `${place}[]`));
  if (!IS.object(value)) return [];
  const missing = (IS.array(schema.required) ? schema.required : []).filter((name) => !(name in value));
  return [
    ...missing.map((name) => `${place}.${name} is missing`),
    ...Object.entries(value).flatMap(([name, item]) =>
      faultsOf(item, schema.properties?.[name] ?? schema.additionalProperties, `${place}.${name}`),
    ),
  ];
}

function findOperation(method: string, path: string) {
  const matches = (template) => new RegExp(`^${template.replace(/\{\w+\}/g, ".+")}$`).test(path);
  const templates = Object.keys(api.paths).filter((template) => api.paths[template][method] && matches(template));
  const literalLength = (template) => template.replace(/\{\w+\}/g, "").length;
  return api.paths[templates.toSorted((a, b) => literalLength(b) - literalLength(a))[0]]?.[method];
}

/** The request's operation, and how it departs from the description. */
export function judge({ method, url, headers = {}, body = "" }) {
  const { pathname, searchParams } = new URL(url, "http://docker");
  const operation = findOperation(method.toLowerCase(), pathname.replace(/^\/v1\.\d+/, ""));
  if (!operation) return { faults: [`${method} ${pathname} is unknown`] };
  const { operationId: id, parameters = [], consumes = api.consumes } = operation;
  const parameter = (place, name) =>
    parameters.find((it) => it.in === place && (!name || it.name.toLowerCase() === name.toLowerCase()));
  const faults = pathname === "/_ping" || pathname.startsWith("/v1.") ? [] : [`${id} has no version`];

  for (const [name, text] of searchParams) {
    const known = parameter("query", name);
    faults.push(...faultsOf(known && known.type !== "string" ? JSON.parse(text) : text, known, `${id}?${name}`));
    if (name !== "filters" || !known) continue;
    for (const [filter, values] of Object.entries(JSON.parse(text))) {
      if (!new RegExp(`- \`${filter}\\b`).test(known.description)) faults.push(`${id} has no filter ${filter}`);
      faults.push(...faultsOf(values, { type: "array", items: { type: "string" } }, `${id}?filters.${filter}`));
    }
  }
  for (const { in: place, name, required } of parameters) {
    const isMissing = place === "query" ? !searchParams.has(name) : place === "body" && body.length === 0;
    if (required && isMissing) faults.push(`${id} lacks ${name}`);
  }
  for (const name of Object.keys(headers)) {
    if (name.startsWith("x-") && !parameter("header", name)) faults.push(`${id} takes no ${name}`);
  }
  if (body.length > 0) {
    const type = headers["content-type"];
    if (!consumes.includes(type)) faults.push(`${id} takes no ${type}`);
    if (type === "application/json") faults.push(...faultsOf(JSON.parse(body), parameter("body")?.schema, id));
  }
  return { id, faults };
}
