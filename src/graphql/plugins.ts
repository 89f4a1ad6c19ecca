import { type DocumentNode, type ExecutionResult, getOperationAST } from "graphql";
import type { Plugin } from "graphql-yoga";
import type { Context } from "../core/context.ts";
import { Refusal } from "../core/errors.ts";
import { admit } from "./admission.ts";
import { presentErrors, requestError } from "./errors.ts";
import { parseWithinLimits } from "./limits.ts";

export const useQueryLimits: Plugin<Context, Context> = {
  onParse: ({ setParseFn }) =>
    setParseFn((source) => parseWithinLimits(typeof source === "string" ? source : source.body)),
};

/** In a URL or a form, Yoga takes `variables` that are no JSON for a fault of the server's. */
export const useParameterErrors: Plugin<Context, Context> = {
  onRequestParse({ requestParser, setRequestParser }) {
    if (!requestParser) return;
    setRequestParser(async (request) => {
      try {
        return await requestParser(request);
      } catch (error) {
        if (!(error instanceof SyntaxError)) throw error;
        throw requestError(new Refusal("INVALID_INPUT", "Give `variables` and `extensions` as JSON."));
      }
    });
  },
};

interface Starting {
  args: { contextValue: Context; document: DocumentNode; operationName?: string | null };
  setResultAndStopExecution(result: ExecutionResult): void;
}

function applyGate({ args: { contextValue, document, operationName }, setResultAndStopExecution }: Starting): void {
  const operation = getOperationAST(document, operationName);
  // Without an operation to select, the executor runs nothing and says why.
  const refusal = operation && admit(contextValue, document, operation);
  if (refusal) setResultAndStopExecution({ errors: [requestError(refusal)] });
}

export const useScopeGate: Plugin<Context, Context> = { onExecute: applyGate, onSubscribe: applyGate };

export const useErrorCodes: Plugin<Context, Context> = {
  onResultProcess({ result, setResult, serverContext: { budget, requestId } }) {
    if (budget.refusal) setResult({ errors: [requestError(budget.refusal)] });
    else if ("errors" in result && result.errors)
      setResult({ ...result, errors: presentErrors(result.errors, requestId) });
  },
};
