import {
  type DocumentNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  getDirectiveValues,
  getNamedType,
  isInterfaceType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from "graphql";
import type { Scope } from "../contracts/scopes.ts";
import type { Caller } from "../core/caller.ts";
import { Refusal } from "../core/errors.ts";
import { fragmentsOf } from "./fragments.ts";

/** For each field that an operation selects, as `Type.field`, the scopes of which any one opens it. */
export type Needs = ReadonlyMap<string, readonly Scope[]>;

/** The scopes that a field's directive names. A field without the directive is closed to every webapp. */
export function scopesOf(schema: GraphQLSchema, field: GraphQLField<unknown, unknown> | undefined): readonly Scope[] {
  const directive = schema.getDirective("scope");
  if (!directive || !field?.astNode) return [];
  return (getDirectiveValues(directive, field.astNode)?.any as Scope[] | undefined) ?? [];
}

/** Whether a field is open even to a webapp with no scope at all. */
export function isUnscoped(field: GraphQLField<unknown, unknown> | undefined): boolean {
  return field?.astNode?.directives?.some((directive) => directive.name.value === "unscoped") ?? false;
}

/**
 * Walks a valid operation with types, through aliases and fragments. `@skip` and `@include` are not read, so
 * that the verdict never depends on variables.
 */
export function needsOf(schema: GraphQLSchema, document: DocumentNode, operation: OperationDefinitionNode): Needs {
  const needs = new Map<string, readonly Scope[]>();
  const unvisited = fragmentsOf(document);

  function walk(type: GraphQLNamedType | null | undefined, { selections }: SelectionSetNode): void {
    for (const selection of selections) {
      if (selection.kind === Kind.FIELD) {
        const name = selection.name.value;
        // Introspection is always allowed, and nothing under it leads back to data.
        if (name.startsWith("__")) continue;
        const field = isObjectType(type) || isInterfaceType(type) ? type.getFields()[name] : undefined;
        if (!isUnscoped(field)) needs.set(`${type?.name}.${name}`, scopesOf(schema, field));
        if (selection.selectionSet) walk(getNamedType(field?.type), selection.selectionSet);
      } else if (selection.kind === Kind.INLINE_FRAGMENT) {
        walk(
          selection.typeCondition ? schema.getType(selection.typeCondition.name.value) : type,
          selection.selectionSet,
        );
      } else {
        const fragment = unvisited.get(selection.name.value);
        unvisited.delete(selection.name.value);
        if (fragment) walk(schema.getType(fragment.typeCondition.name.value), fragment.selectionSet);
      }
    }
  }

  walk(schema.getRootType(operation.operation), operation.selectionSet);
  return needs;
}

/** One field that the scopes do not open refuses the whole operation. */
export function judge(needs: Needs, granted: readonly Scope[]): Refusal | undefined {
  const refused = [...needs].filter(([, scopes]) => !scopes.some((scope) => granted.includes(scope)));
  if (refused.length === 0) return undefined;
  const fields = refused
    .map(([field, scopes]) => `${field} (${scopes.length > 0 ? `enable ${scopes.join(" or ")}` : "closed to webapps"})`)
    .sort();
  return new Refusal("PERMISSION_DENIED", `This webapp's scopes do not allow: ${fields.join(", ")}.`);
}

/** Parsed documents are cached, so a webapp's repeated operation is walked once. */
const needsByOperation = new WeakMap<OperationDefinitionNode, Needs>();

/** Why the caller's scopes do not allow an operation, if they do not. Every transport asks this. */
export function gate(
  schema: GraphQLSchema,
  caller: Caller,
  document: DocumentNode,
  operation: OperationDefinitionNode,
): Refusal | undefined {
  if (caller.kind !== "webapp") return undefined;
  const needs = needsByOperation.get(operation) ?? needsOf(schema, document, operation);
  needsByOperation.set(operation, needs);
  return judge(needs, caller.scopes);
}
