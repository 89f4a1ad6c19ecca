import { GraphQLError } from "graphql";
import type { Refusal } from "../core/errors.ts";
import { disclose } from "../core/failures.ts";

/** A refusal of the whole request, which sets the HTTP status too. */
export function requestError({ message, category, status, options }: Refusal): GraphQLError {
  return new GraphQLError(message, { extensions: { code: category, http: { status, headers: options.headers } } });
}

function causeOf(error: GraphQLError): Error | undefined {
  const { originalError } = error;
  return originalError instanceof GraphQLError ? causeOf(originalError) : originalError;
}

const OWN_CODES: readonly unknown[] = ["NOT_FOUND", "PERMISSION_DENIED", "RATE_LIMITED", "INTERNAL_ERROR"];

/** The errors as a client may see them: each with one of Veranda's codes, and the internal ones masked and logged. */
export function presentErrors(errors: readonly GraphQLError[], requestId: string): GraphQLError[] {
  // One failed batch fails many fields. It is logged once.
  const disclosed = new Map<Error, Refusal>();
  return errors.map((error) => {
    const place = { nodes: error.nodes, source: error.source, positions: error.positions, path: error.path };
    const cause = causeOf(error) ?? (error.path ? error : undefined);
    if (!cause) {
      const { code, http, originalError } = error.extensions;
      // Yoga marks a body that is no JSON with `originalError`. That is a 400 whatever the client accepts.
      const extensions = {
        code: OWN_CODES.includes(code) ? code : "VALIDATION_ERROR",
        http: originalError ? { status: 400 } : http,
      };
      return new GraphQLError(error.message, { ...place, extensions });
    }
    const refusal = disclosed.get(cause) ?? disclose(cause, requestId);
    disclosed.set(cause, refusal);
    const extensions = {
      code: refusal.category,
      ...(refusal.category === "INTERNAL_ERROR" && { requestId }),
      ...(!error.path && { http: { status: refusal.status } }),
    };
    return new GraphQLError(refusal.message, { ...place, extensions });
  });
}
