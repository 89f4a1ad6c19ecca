import { getNamedType, isAbstractType, isLeafType, isObjectType, isRequiredArgument } from "graphql";
import { expect, test } from "vitest";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { readSchema } from "../../src/workshop/read-schema.ts";
import { createWorkspace, openWebapp, publish } from "../support/index.ts";
import { openFields } from "./scope-table.ts";

const schema = readSchema();
const allFields = Object.values(schema.getTypeMap())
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
function operationsForEveryField() {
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

test.each([[], ...SCOPES.map((scope) => [scope]), SCOPES].map((scopes) => ({ scopes })))(
  "with $scopes, the proxy refuses exactly the fields that the table leaves out",
  async ({ scopes }) => {
    const ws = await createWorkspace();
    const page = await openWebapp(ws.admin, await publish(ws, { "index.html": "" }, { scopes }));
    const refused = new Set();
    for (const query of operationsForEveryField()) {
      const { status, errors } = await page.raw(query);
      if (status === 403) for (const [field] of errors[0].message.matchAll(/\w+\.\w+(?= \()/g)) refused.add(field);
      else expect(errors[0].message).toContain("$never");
    }
    expect(allFields.filter((field) => !refused.has(field)).sort()).toEqual([...openFields(scopes)].sort());
  },
);
