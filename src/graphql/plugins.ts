import { type DocumentNode, getOperationAST, type OperationDefinitionNode } from "graphql";
import type { Plugin } from "graphql-yoga";
import type { Caller } from "../core/caller.ts";
import type { Context } from "../core/context.ts";
import type { Refusal } from "../core/errors.ts";
import { presentErrors, requestError } from "./errors.ts";
import { judge, type Needs, needsOf } from "./gate.ts";
import { parseWithinLimits } from "./limits.ts";
import { schema } from "./schema.ts";

export const useQueryLimits: Plugin<Context, Context> = {
  onParse: ({ setParseFn }) =>
    setParseFn((source) => parseWithinLimits(typeof source === "string" ? source : source.body)),
};

/** Parsed documents are cached, so a webapp's repeated query is walked once. */
const needsByOperation = new WeakMap<OperationDefinitionNode, Needs>();

function gate(caller: Caller, document: DocumentNode, operationName: string | null | undefined): Refusal | undefined {
  const operation = getOperationAST(document, operationName);
  // Without an operation to select, the executor runs nothing and says why.
  if (caller.kind !== "webapp" || !operation) return undefined;
  const needs = needsByOperation.get(operation) ?? needsOf(schema, document, operation);
  needsByOperation.set(operation, needs);
  return judge(needs, caller.scopes);
}

export const useScopeGate: Plugin<Context, Context> = {
  onExecute({ args, setResultAndStopExecution }) {
    const refusal = gate(args.contextValue.caller, args.document, args.operationName);
    if (refusal) setResultAndStopExecution({ errors: [requestError(refusal)] });
  },
};

export const useErrorCodes: Plugin<Context, Context> = {
  onResultProcess({ result, setResult, serverContext: { budget, requestId } }) {
    if (budget.refusal) setResult({ errors: [requestError(budget.refusal)] });
    else if ("errors" in result && result.errors)
      setResult({ ...result, errors: presentErrors(result.errors, requestId) });
  },
};
