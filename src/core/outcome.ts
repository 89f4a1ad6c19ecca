import { type GraphQLResolveInfo, getNamedType, isEnumType, isObjectType } from "graphql";
import { asRefusal } from "./failures.ts";

type Outcome<Fields> = { success: boolean; errors: never[]; message?: string } & Partial<Fields>;

function offersError({ returnType }: GraphQLResolveInfo, code: string): boolean {
  const result = getNamedType(returnType);
  const errors = isObjectType(result) ? getNamedType(result.getFields().errors?.type) : undefined;
  return isEnumType(errors) && Boolean(errors.getValue(code));
}

/**
 * Answers in the `{ success, errors, message }` shape. A refusal becomes a value of the result's `errors` enum:
 * its own code, or else its category, so WORKSPACE_NOT_FOUND fits an enum that has only NOT_FOUND. Anything else
 * is left to become a GraphQL error.
 */
export async function outcome<Fields extends object>(
  info: GraphQLResolveInfo,
  act: () => Promise<Fields> | Promise<void>,
): Promise<Outcome<Fields>> {
  try {
    return { success: true, errors: [], ...((await act()) ?? {}) } as Outcome<Fields>;
  } catch (error) {
    const refusal = asRefusal(error);
    const code = refusal && [refusal.code, refusal.category].find((each) => offersError(info, each));
    if (!refusal || !code) throw error;
    return { success: false, errors: [code], message: refusal.message, ...refusal.options.fields } as Outcome<Fields>;
  }
}
