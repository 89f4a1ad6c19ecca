import { getNamedType, isAbstractType, isLeafType, isObjectType, isRequiredArgument } from "graphql";
import { readSchema } from "../../src/workshop/read-schema.ts";

const schema = readSchema();
export const allFields = Object.values(schema.getTypeMap())
  .filter((type) => isObjectType(type) && !type.name.startsWith("__"))
  .flatMap((type) => Object.keys(type.getFields()).map((field) => `${type.name}.${field}`));

/** A valid operation. No variable is ever given, so one that the gate lets through runs nothing. */
function select(kind: string, path, fields) {
  const variables = ["$never: Boolean!"];
  const call = (field, inside = "") => {
    const args = field.args
      .filter(isRequiredArgument)
      .map((arg) => `${arg.name}: $v${variables.push(`$v${variables.length + 1}: ${arg.type}`)}`);
    const selection = isLeafType(getNamedType(field.type)) ? "" : `{ __typename @skip(if: $never) ${inside} }`;
    return `${field.name}${args.length > 0 ? `(${args})` : ""} ${selection}`;
  };
  const own = fields.map((field) => call(field)).join(" ");
  const selection = path.reduceRight((inside, [field, to]) => call(field, `... on ${to} { ${inside} }`), own);
  return `${kind} (${variables}) { ${selection} }`;
}

/** For each type, operations that take the shortest way to it and select all its fields. */
export function operationsForEveryField() {
  const operations = [];
  const queue = ["query", "mutation", "subscription"].map((kind) => ({
    kind,
    type: schema.getRootType(kind),
    path: [],
  }));
  const queued = new Set(queue.map(({ type }) => type));
  for (const { kind, type, path } of queue) {
    const fields = Object.values(type.getFields());
    // A subscription has only one top-level field.
    const together = type === schema.getSubscriptionType() ? fields.map((field) => [field]) : [fields];
    operations.push(...together.map((some) => select(kind, path, some)));
    for (const field of fields) {
      const named = getNamedType(field.type);
      for (const next of isAbstractType(named) ? schema.getPossibleTypes(named) : [named]) {
        if (isLeafType(next) || queued.has(next)) continue;
        queued.add(next);
        queue.push({ kind, type: next, path: [...path, [field, next]] });
      }
    }
  }
  return operations;
}
