import {
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  isInputObjectType,
  isObjectType,
  isUnionType,
  print,
} from "graphql";
import type { Scope } from "../contracts/scopes.ts";
import { isUnscoped, scopesOf } from "../graphql/gate.ts";

/** The part of the schema that a webapp with these scopes can reach, with its descriptions, as SDL. */
export function printWebappSchema(schema: GraphQLSchema, scopes: readonly Scope[]): string {
  const isOpen = (field: GraphQLField<unknown, unknown>): boolean =>
    isUnscoped(field) || scopesOf(schema, field).some((scope) => scopes.includes(scope));
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  // A set's loop also visits what is added on the way.
  const reached = new Set<GraphQLNamedType>(roots.flatMap((type) => type ?? []));
  const printed: string[] = [];
  for (const type of reached) {
    if (isObjectType(type) && type.astNode) {
      const open = Object.values(type.getFields()).filter(isOpen);
      for (const each of open.flatMap((field) => [field, ...field.args])) reached.add(getNamedType(each.type));
      const fields = open.flatMap(({ astNode }) =>
        astNode
          ? {
              ...astNode,
              directives: roots.includes(type) ? astNode.directives?.filter(({ name }) => name.value === "scope") : [],
            }
          : [],
      );
      if (fields.length > 0) printed.push(print({ ...type.astNode, fields }));
      continue;
    }
    if (isUnionType(type)) for (const member of type.getTypes()) reached.add(member);
    if (isInputObjectType(type))
      for (const field of Object.values(type.getFields())) reached.add(getNamedType(field.type));
    if (type.astNode) printed.push(print(type.astNode));
  }
  return printed.join("\n\n");
}
