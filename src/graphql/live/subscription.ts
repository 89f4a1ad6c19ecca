import {
  type FieldNode,
  getArgumentValues,
  Kind,
  type SelectionSetNode,
  type ValidatedSubscriptionArgs,
  validateSubscriptionArgs,
} from "graphql";
import { LRUCache } from "lru-cache";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { Context } from "../../core/context.ts";
import { present, Refusal } from "../../core/errors.ts";
import type { Feed } from "../../events/feed.ts";
import { admit } from "../admission.ts";
import { feeds, schema } from "../schema.ts";
import { isLongerThan } from "./dialects.ts";
import { type Params, readOperation } from "./operations.ts";

/** A subscription operation, ready to run. It holds nothing of who asked, so subscribers share it. */
export interface Subscription {
  /** Equal for equal operations. It is the JSON of the parameters that make it again. */
  key: string;
  field: string;
  args: Record<string, unknown>;
  feed: Feed<unknown, object>;
  execution: ValidatedSubscriptionArgs;
  /** Whether each result carries `extensions.cursor`, with which a client resumes whatever it selected. */
  reportsCursor: boolean;
}

/** Validation has made sure that there is exactly one. */
function rootField({ selections: [first] }: SelectionSetNode, execution: ValidatedSubscriptionArgs): FieldNode {
  const selection = present(first);
  if (selection.kind === Kind.FIELD) return selection;
  const fragment =
    selection.kind === Kind.INLINE_FRAGMENT ? selection : execution.fragmentDefinitions[selection.name.value];
  return rootField(present(fragment).selectionSet, execution);
}

function compile(key: string): Subscription {
  const params = JSON.parse(key) as Params;
  const { variables: variableValues, operationName } = params;
  const execution = validateSubscriptionArgs({ schema, ...readOperation(params), variableValues, operationName });
  if (!("schema" in execution)) throw new AggregateError(execution);
  const node = rootField(execution.operation.selectionSet, execution);
  const field = node.name.value;
  const args = getArgumentValues(
    present(schema.getSubscriptionType()?.getFields()[field]),
    node,
    execution.variableValues,
  );
  return { key, field, args, execution, feed: present(feeds[field]), reportsCursor: Boolean(params.extensions) };
}

const compiled = new LRUCache<string, Subscription>({
  maxSize: 500_000,
  sizeCalculation: (_, key) => key.length,
  memoMethod: compile,
});

export const subscriptionFromKey = (key: string): Subscription => compiled.memo(key);

export function readSubscription({ query, operationName, variables, extensions }: Params): Subscription {
  if (isLongerThan(JSON.stringify(variables ?? {}), LIMITS.subscriptionVariableBytes)) {
    const limit = formatBytes(LIMITS.subscriptionVariableBytes);
    throw new Refusal(
      "LIMIT_EXCEEDED",
      `A subscription's variables hold at most ${limit}. Send only those that it uses.`,
    );
  }
  const reporting = extensions?.resume ? { resume: true } : undefined;
  return subscriptionFromKey(JSON.stringify({ query, operationName, variables, extensions: reporting }));
}

/** Checks that the caller may have this subscription now, and names its hub. */
export function authorise(ctx: Context, { execution, feed, args }: Subscription): string {
  const refusal = admit(ctx, execution.document, execution.operation);
  if (refusal) throw refusal;
  return feed.hub(ctx, args);
}

export function cursorExpired(): Refusal {
  const message = `This cursor is not among the last ${LIMITS.replayEvents} events that are kept. Fetch the data again, and subscribe without it.`;
  return new Refusal("CURSOR_EXPIRED", message);
}

/** The position after which a subscription's events begin: its cursor, or else the hub's latest event. */
export function startingPosition({ args }: Subscription, { extensions }: Params, head: number): number {
  const cursor = typeof extensions?.resume === "boolean" ? args.after : (extensions?.resume ?? args.after);
  if (cursor === undefined || cursor === null) return head;
  if (typeof cursor !== "string" || !/^\d{1,15}$/.test(cursor)) {
    throw new Refusal(
      "INVALID_INPUT",
      "This is no cursor. Give the `cursor` of an event that you received, as a string.",
    );
  }
  const position = Number(cursor);
  // A cursor from the future is another workspace's, or from before the database was restored.
  if (position > head || head - position > LIMITS.replayEvents) throw cursorExpired();
  return position;
}
