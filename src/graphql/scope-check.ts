import { GraphQLError, type GraphQLSchema, isInterfaceType, isObjectType, Kind, validate } from "graphql";
import { formatBytes, LIMITS } from "../contracts/limits.ts";
import { SCOPES, type Scope } from "../contracts/scopes.ts";
import { Refusal } from "../core/errors.ts";
import type { OperationCheck } from "../core/resolver-types.generated.ts";
import { needsOf, type RefusedField, refusedBy } from "./gate.ts";
import { parseWithinLimits } from "./limits.ts";

/** Fields that leave no choice come first, since their scopes may open the others too. */
function scopesToAdd(refused: readonly RefusedField[]): Scope[] {
  const chosen = new Set<Scope | undefined>();
  for (const { scopes } of refused.toSorted((a, b) => a.scopes.length - b.scopes.length)) {
    if (!scopes.some((scope) => chosen.has(scope))) chosen.add(scopes[0]);
  }
  return SCOPES.filter((scope) => chosen.has(scope));
}

function exists(schema: GraphQLSchema, field: string): boolean {
  const [typeName = "", name = ""] = field.split(".");
  const type = schema.getType(typeName);
  return (isObjectType(type) || isInterfaceType(type)) && name in type.getFields();
}

function check(schema: GraphQLSchema, text: string, scopes: readonly Scope[]): OperationCheck {
  try {
    const document = parseWithinLimits(text);
    const problems = validate(schema, document, undefined, { maxErrors: 10 }).map(({ message }) => message);
    const operations = document.definitions.filter((definition) => definition.kind === Kind.OPERATION_DEFINITION);
    // A document with a fault still shows what its sound fields need.
    const needs = new Map(operations.flatMap((operation) => [...needsOf(schema, document, operation)]));
    const refused = refusedBy(needs, scopes)
      .filter(({ field }) => exists(schema, field))
      .map((each) => ({ ...each, scopes: [...each.scopes] }));
    return { allowed: problems.length + refused.length === 0, problems, refused, missingScopes: scopesToAdd(refused) };
  } catch (error) {
    if (!(error instanceof GraphQLError || error instanceof Refusal)) throw error;
    return { allowed: false, problems: [error.message], refused: [], missingScopes: [] };
  }
}

/** What the gate would say of each document, from a webapp with these scopes. */
export function checkOperations(
  schema: GraphQLSchema,
  documents: readonly string[],
  scopes: readonly Scope[],
): OperationCheck[] {
  const length = documents.reduce((sum, text) => sum + text.length, 0);
  if (documents.length > LIMITS.checkedDocuments || length > LIMITS.checkedBytes) {
    const limit = `${LIMITS.checkedDocuments} documents, of ${formatBytes(LIMITS.checkedBytes)} together`;
    throw new Refusal("LIMIT_EXCEEDED", `One check takes at most ${limit}. Send several.`);
  }
  return documents.map((text) => check(schema, text, scopes));
}
