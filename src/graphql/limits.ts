import { type DocumentNode, type FragmentDefinitionNode, Kind, parse, type SelectionSetNode } from "graphql";
import { formatBytes, LIMITS } from "../contracts/limits.ts";
import { Refusal } from "../core/errors.ts";
import { fragmentsOf } from "./fragments.ts";

const tooLarge = (limit: string): Refusal => new Refusal("LIMIT_EXCEEDED", `A query ${limit}.`);
const tooDeep = (): Refusal => tooLarge(`nests at most ${LIMITS.queryDepth} levels deep. Split it into several`);

/** Parses a query, and refuses one past the limits before validation, whose time grows faster than the text. */
export function parseWithinLimits(query: string): DocumentNode {
  if (new TextEncoder().encode(query).length > LIMITS.queryBytes) {
    throw tooLarge(`holds at most ${formatBytes(LIMITS.queryBytes)}. Pass large values as variables`);
  }
  try {
    const document = parse(query);
    measure(document);
    return document;
  } catch (error) {
    // Thousands of opening brackets overflow the parser's stack.
    throw error instanceof RangeError ? tooDeep() : error;
  }
}

/** Expands the document's fragments, and stops at the first limit, so a tiny text that expands hugely is cheap. */
function measure(document: DocumentNode): void {
  const fragments = fragmentsOf(document);
  const reached = new Set<FragmentDefinitionNode>();
  const open = new Set<FragmentDefinitionNode>();
  let fields = 0;
  let spreads = 0;

  function expand(fragment: FragmentDefinitionNode | undefined, depth: number): void {
    // Unknown and circular fragments are left for validation to name.
    if (!fragment || open.has(fragment)) return;
    reached.add(fragment);
    open.add(fragment);
    walk(fragment.selectionSet, depth);
    open.delete(fragment);
  }

  function walk({ selections }: SelectionSetNode, depth: number): void {
    if (depth > LIMITS.queryDepth) throw tooDeep();
    for (const selection of selections) {
      if (selection.kind === Kind.FIELD) fields++;
      else spreads++;
      if (fields > LIMITS.queryFields || spreads > LIMITS.queryFields) {
        throw tooLarge(
          `has a complexity of at most ${LIMITS.queryFields} fields once its fragments are expanded. Select fewer`,
        );
      }
      if (selection.kind === Kind.FRAGMENT_SPREAD) expand(fragments.get(selection.name.value), depth);
      else if (selection.kind === Kind.INLINE_FRAGMENT) walk(selection.selectionSet, depth);
      // Introspection unwraps a type with a long chain of `ofType`, which costs nothing.
      else if (selection.selectionSet)
        walk(selection.selectionSet, depth + (selection.name.value === "ofType" ? 0 : 1));
    }
  }

  for (const definition of document.definitions) {
    if (definition.kind === Kind.OPERATION_DEFINITION) walk(definition.selectionSet, 1);
  }
  for (const definition of document.definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION && !reached.has(definition)) expand(definition, 1);
  }
}
