import * as fc from "fast-check";
import { getNamedType, getOperationAST, isLeafType, isObjectType, parse, specifiedRules, validate } from "graphql";
import { expect, test } from "vitest";
import { SCOPES } from "../contracts/scopes.ts";
import { readSchema } from "../workshop/read-schema.ts";
import { judge, needsOf, scopesOf } from "./gate.ts";

const schema = readSchema();
const RULES = specifiedRules.filter((rule) => rule.name !== "ProvidedRequiredArgumentsRule");

function verdict(query: string, scopes) {
  const document = parse(query);
  expect(validate(schema, document, RULES)).toEqual([]);
  return judge(needsOf(schema, document, getOperationAST(document, "Asked")), scopes)?.message;
}

/** Mostly open fields, or nearly every query would be refused. */
function randomTree(type, scopes, pick: (limit: number) => number, depth = 0) {
  const usable = Object.values(type.getFields()).filter(({ type }) => {
    const named = getNamedType(type);
    return isLeafType(named) || (isObjectType(named) && depth < 4);
  });
  const open = usable.filter((field) => scopesOf(schema, field).some((scope) => scopes.includes(scope)));
  const chosen = Array.from({ length: 1 + pick(3) }, () => (open.length > 0 && pick(12) > 0 ? open : usable))
    .filter((fields) => fields.length > 0)
    .map((fields) => fields[pick(fields.length)]);
  return [...new Set(chosen)].map(({ name, type: inner }) => ({
    name,
    parent: type.name,
    children: isLeafType(getNamedType(inner)) ? undefined : randomTree(getNamedType(inner), scopes, pick, depth + 1),
  }));
}

const plain = (nodes) =>
  `{ __typename ${nodes.map(({ name, children }) => `${name} ${children ? plain(children) : ""}`).join(" ")} }`;

function disguised(kind: string, tree, pick: (limit: number) => number) {
  const innocent = ["me", "workspace", "slug", "id", "success", "pipelines", "__schema"];
  const fragments = [];
  let aliases = 0;
  const wrappers = [
    (text) => `... { ${text} }`,
    (text) => `... @skip(if: true) { ${text} }`,
    (text, parent) => `... on ${parent} { ${text} }`,
    (text, parent) => {
      const name = innocent[fragments.length] ?? `f${fragments.length}`;
      fragments.push(`fragment ${name} on ${parent} { ${text} }`);
      return pick(2) ? `...${name}` : `...${name} ...${name}`;
    },
  ];
  function rewrite({ name, parent, children }) {
    const alias = pick(2) ? `${pick(2) ? "__typename" : "me"}${aliases++}: ` : "";
    let text = `${alias}${name} ${children ? selection(children) : ""}`;
    while (pick(2)) text = wrappers[pick(wrappers.length)](text, parent);
    return text;
  }
  const selection = (nodes) => `{ ${nodes.map(rewrite).toReversed().join(" ")} __typename }`;
  return `query Other { webapps { totalItems } } ${kind} Asked ${selection(tree)} ${fragments.join(" ")}`;
}

test("aliases, fragments and other operations never change the verdict", async () => {
  const verdicts = { allowed: 0, refused: 0 };
  await fc.assert(
    fc.property(fc.constantFrom("query", "mutation"), fc.subarray(SCOPES), fc.gen(), (kind, scopes, generate) => {
      const pick = (limit: number) => generate(() => fc.noBias(fc.nat(limit - 1)));
      const tree = randomTree(schema.getRootType(kind), scopes, pick);
      const expected = verdict(`${kind} Asked ${plain(tree)}`, scopes);
      expect(verdict(disguised(kind, tree, pick), scopes)).toBe(expected);
      verdicts[expected ? "refused" : "allowed"]++;
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(Math.min(verdicts.allowed, verdicts.refused)).toBeGreaterThan(100);
});
