import type { DocumentNode, OperationDefinitionNode } from "graphql";
import type { Context } from "../core/context.ts";
import type { Refusal } from "../core/errors.ts";
import { recordRefusal } from "../features/webapps/refused-requests.ts";
import { gate, needsOf, refusedBy } from "./gate.ts";
import { schema } from "./schema.ts";

/** Every transport asks the gate through this, so that a webapp's authors see whatever it refused. */
export function admit(ctx: Context, document: DocumentNode, operation: OperationDefinitionNode): Refusal | undefined {
  const { caller } = ctx;
  const refusal = gate(schema, caller, document, operation);
  if (refusal && caller.kind === "webapp") {
    const refused = refusedBy(needsOf(schema, document, operation), caller.scopes);
    recordRefusal(ctx, caller.webappId, refused, operation.name?.value);
  }
  return refusal;
}
