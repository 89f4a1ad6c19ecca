import {
  type DocumentNode,
  type ExecutionResult,
  type FormattedExecutionResult,
  GraphQLError,
  type GraphQLFormattedError,
  getOperationAST,
  type OperationDefinitionNode,
  validate,
} from "graphql";
import { LRUCache } from "lru-cache";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { presentErrors } from "../errors.ts";
import { parseWithinLimits } from "../limits.ts";
import { schema } from "../schema.ts";

// What Yoga does for a request, for an operation that came in a frame.

export interface Params {
  query: string;
  operationName?: string | null | undefined;
  variables?: Record<string, unknown> | null | undefined;
  extensions?: Record<string, unknown> | null | undefined;
}

export interface Operation {
  document: DocumentNode;
  definition: OperationDefinitionNode;
}

const documents = new LRUCache<string, DocumentNode>({
  maxSize: 500_000,
  sizeCalculation: (_, query) => query.length + 1,
  memoMethod(query) {
    const document = parseWithinLimits(query);
    const errors = validate(schema, document);
    if (errors.length > 0) throw new AggregateError(errors);
    return document;
  },
});

/** Throws what `errorsOf` can show. */
export function readOperation({ query, operationName }: Params): Operation {
  const document = documents.memo(query);
  const definition = getOperationAST(document, operationName);
  if (definition) return { document, definition };
  throw new Refusal("INVALID_INPUT", "Set operationName to the name of one of the document's operations.");
}

/** Any thrown value as a client may see it. */
export function errorsOf(thrown: unknown, requestId: string): GraphQLFormattedError[] {
  const errors = (thrown instanceof AggregateError ? thrown.errors : [thrown]).map((error) =>
    error instanceof GraphQLError ? error : new GraphQLError("", { originalError: error }),
  );
  return presentErrors(errors, requestId).map((error) => {
    const { http: _, ...extensions } = error.extensions;
    return { ...error.toJSON(), extensions };
  });
}

export function presentResult({ data, errors }: ExecutionResult, ctx: Context): FormattedExecutionResult {
  if (ctx.budget.refusal) return { errors: errorsOf(ctx.budget.refusal, ctx.requestId) };
  return { data, ...(errors && { errors: errorsOf(new AggregateError(errors), ctx.requestId) }) };
}
