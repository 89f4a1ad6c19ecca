import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSchema, type GraphQLSchema } from "graphql";

export const ROOT = join(import.meta.dirname, "../..");

/** The schema as its files declare it, without resolvers. */
export function readSchema(): GraphQLSchema {
  const files = globSync("src/**/schema.graphql", { cwd: ROOT }).sort();
  return buildSchema(files.map((file) => readFileSync(join(ROOT, file), "utf8")).join("\n"));
}
