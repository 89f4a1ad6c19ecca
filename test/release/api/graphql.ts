import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as graphql from "graphql";
import { PROJECT_ROOT } from "../../../src/cli/project.ts";

/** Old requests stay valid, but mean something else. */
const CHANGES_OF_MEANING = ["ARG_DEFAULT_VALUE_CHANGE", "INPUT_FIELD_DEFAULT_VALUE_CHANGE"];
const BREAKING = new Set([...Object.values(graphql.BreakingChangeType), ...CHANGES_OF_MEANING]);

/** With its directives, which `printSchema` would drop, and without descriptions. */
export function schemaText(): string {
  const files = globSync("src/**/schema.graphql", { cwd: PROJECT_ROOT }).sort();
  const document = graphql.parse(files.map((file) => readFileSync(join(PROJECT_ROOT, file), "utf8")).join("\n"));
  const bare = graphql.visit(document, { StringValue: (_node, key) => (key === "description" ? null : undefined) });
  return `${graphql.print(bare)}\n`;
}

/** For each field, who may select it besides a signed-in user. */
function audiences(schema: graphql.GraphQLSchema): Map<string, string[]> {
  const scopes = Object.keys(schema.getType("WebappOperationScope").toConfig().values);
  const opened = (field): string[] => {
    const valuesOf = (name: string) =>
      schema.getDirective(name) && graphql.getDirectiveValues(schema.getDirective(name), field.astNode);
    const webapps = valuesOf("unscoped") ? ["no scope", ...scopes] : (valuesOf("scope")?.any ?? []);
    return [...webapps.map((scope) => `webapps with ${scope}`), ...(valuesOf("forRuns") ? ["runs"] : [])];
  };
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => type.astNode && (graphql.isObjectType(type) || graphql.isInterfaceType(type)),
  );
  return new Map(
    types.flatMap((type) => Object.values(type.getFields()).map((field) => [`${type}.${field.name}`, opened(field)])),
  );
}

export function schemaBreaks(released: string, current: string): string[] {
  const [before, after] = [released, current].map((text) => graphql.buildSchema(text));
  const changes = graphql.findSchemaChanges(before, after).filter(({ type }) => BREAKING.has(type));
  const now = audiences(after);
  const closed = [...audiences(before)].flatMap(([field, audience]) => {
    const lost = audience.filter((who) => now.get(field)?.includes(who) === false);
    return lost.length > 0 ? `${field} is no longer open to ${lost.join(", ")}.` : [];
  });
  return [...changes.map(({ description }) => description), ...closed];
}
