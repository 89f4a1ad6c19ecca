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

type Field = GraphQLField<unknown, unknown> | undefined;

const RUN_SCOPES: readonly Scope[] = [
  "FILES_READ",
  "FILES_WRITE",
  "DATASETS_READ",
  "DATASETS_WRITE",
  "TABLES_READ",
  "TABLES_WRITE",
];

/** The scopes that a field's directive names. A field without the directive is closed to every webapp. */
export function scopesOf(schema: GraphQLSchema, field: Field): readonly Scope[] {
  const directive = schema.getDirective("scope");
  if (!directive || !field?.astNode) return [];
  return (getDirectiveValues(directive, field.astNode)?.any as Scope[] | undefined) ?? [];
}

function hasDirective(field: Field, name: string): boolean {
  return field?.astNode?.directives?.some((directive) => directive.name.value === name) ?? false;
}

/** Whether a field is open even to a webapp with no scope at all. */
export function isUnscoped(field: Field): boolean {
  return hasDirective(field, "unscoped");
}

/**
 * Walks a valid operation with types, through aliases and fragments. `@skip` and `@include` are not read, so
 * that the verdict never depends on variables.
 */
function fieldsOf(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
): [string, Field][] {
  const fields = new Map<string, Field>();
  const unvisited = fragmentsOf(document);

  function walk(type: GraphQLNamedType | null | undefined, { selections }: SelectionSetNode): void {
    for (const selection of selections) {
      if (selection.kind === Kind.FIELD) {
        const name = selection.name.value;
        // Introspection is always allowed, and nothing under it leads back to data.
        if (name.startsWith("__")) continue;
        const field = isObjectType(type) || isInterfaceType(type) ? type.getFields()[name] : undefined;
        fields.set(`${type?.name}.${name}`, field);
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
  return [...fields];
}

export function needsOf(schema: GraphQLSchema, document: DocumentNode, operation: OperationDefinitionNode): Needs {
  const scoped = fieldsOf(schema, document, operation).filter(([, field]) => !isUnscoped(field));
  return new Map(scoped.map(([name, field]) => [name, scopesOf(schema, field)]));
}

/** No subscription is open to a run, since a stream would outlive it. */
function judgeRun(schema: GraphQLSchema, fields: [string, Field][]): Refusal | undefined {
  const isOpen = (field: Field): boolean =>
    hasDirective(field, "forRuns") || scopesOf(schema, field).some((scope) => RUN_SCOPES.includes(scope));
  const refused = fields.filter(([name, field]) => name.startsWith("Subscription.") || !isOpen(field));
  if (refused.length === 0) return undefined;
  const names = refused.map(([name]) => name).sort();
  const rule = "It opens its workspace's files, datasets and tables, and the mutations with which a run reports";
  return new Refusal("PERMISSION_DENIED", `A run's token does not allow: ${names.join(", ")}. ${rule}.`);
}

export interface RefusedField {
  field: string;
  scopes: readonly Scope[];
}

/** By name. */
export function refusedBy(needs: Needs, granted: readonly Scope[]): RefusedField[] {
  const refused = [...needs].filter(([, scopes]) => !scopes.some((scope) => granted.includes(scope)));
  return refused.map(([field, scopes]) => ({ field, scopes })).sort((a, b) => (a.field < b.field ? -1 : 1));
}

/** One field that the scopes do not open refuses the whole operation. */
export function judge(needs: Needs, granted: readonly Scope[]): Refusal | undefined {
  const refused = refusedBy(needs, granted);
  if (refused.length === 0) return undefined;
  const fields = refused.map(
    ({ field, scopes }) => `${field} (${scopes.length > 0 ? `enable ${scopes.join(" or ")}` : "closed to webapps"})`,
  );
  return new Refusal("PERMISSION_DENIED", `This webapp's scopes do not allow: ${fields.join(", ")}.`);
}

/** Parsed documents are cached, so a webapp's repeated operation is walked once. */
const needsByOperation = new WeakMap<OperationDefinitionNode, Needs>();

/** Why the caller's scopes do not allow an operation, if they do not. */
export function gate(
  schema: GraphQLSchema,
  caller: Caller,
  document: DocumentNode,
  operation: OperationDefinitionNode,
): Refusal | undefined {
  if (caller.kind === "run") return judgeRun(schema, fieldsOf(schema, document, operation));
  if (caller.kind !== "webapp") return undefined;
  const needs = needsByOperation.get(operation) ?? needsOf(schema, document, operation);
  needsByOperation.set(operation, needs);
  return judge(needs, caller.scopes);
}
