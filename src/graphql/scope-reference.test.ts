import { readFileSync } from "node:fs";
import { isObjectType } from "graphql";
import { expect, test } from "vitest";
import { SCOPE_DESCRIPTIONS } from "../contracts/scopes.ts";
import { readSchema } from "../workshop/read-schema.ts";
import { scopesOf } from "./gate.ts";

const PAGE = `${import.meta.dirname}/../../docs/scopes.md`;
const MARK = "<!-- Generated from the schema: npm test -- scope-reference --update -->\n";

const schema = readSchema();
const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].filter(Boolean);
const others = Object.values(schema.getTypeMap())
  .filter((type) => isObjectType(type) && !roots.includes(type))
  .sort((a, b) => (a.name < b.name ? -1 : 1));

function opened(types, scope: string) {
  const fields = types.flatMap((type) => Object.values(type.getFields()));
  return fields.filter((field) => scopesOf(schema, field).includes(scope)).map(({ name }) => `\`${name}\``);
}

test("docs/scopes.md lists what the gate opens", async () => {
  const scopes = Object.entries(SCOPE_DESCRIPTIONS);
  const lines = [
    "| Scope | Lets a page | Top-level fields |",
    "| --- | --- | --- |",
    ...scopes.map(([scope, words]) => `| \`${scope}\` | ${words} | ${opened(roots, scope).join(", ")} |`),
    ...scopes.flatMap(([scope]) => [
      `\n### ${scope}\n\n| Type | Fields |\n| --- | --- |`,
      ...others
        .filter((type) => opened([type], scope).length > 0)
        .map((type) => `| ${type.name} | ${opened([type], scope).join(", ")} |`),
    ]),
  ];
  const [written] = readFileSync(PAGE, "utf8").split(MARK);
  await expect(`${written}${MARK}\n${lines.join("\n")}\n`).toMatchFileSnapshot(PAGE);
});
