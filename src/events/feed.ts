import { requireWorkspace } from "../core/access.ts";
import type { Context } from "../core/context.ts";
import { Refusal } from "../core/errors.ts";
import type { Event } from "./types.ts";

/** What stands behind one field of `Subscription`. */
export interface Feed<Args, Payload> {
  /** Checks that the caller may follow it, and names its hub: a workspace's id, or INSTALLATION. */
  hub(ctx: Context, args: Args): string;
  /** A check that needs Postgres. It is made on subscribing, and before each delivery, where a refusal ends it. */
  admit?(ctx: Context, args: Args): Promise<void>;
  /** The field's value for an event, or undefined if the event is not one of its own. `cursor` is added to it. */
  select(event: Event, args: Args, ctx: Context): Payload | undefined;
  /** A second look at a step's values, which may ask Postgres. One that it gives as undefined is not delivered. */
  sift?(ctx: Context, args: Args, values: Payload[]): Promise<(Payload | undefined)[]>;
}

export type ChangeKind = "CREATED" | "UPDATED" | "DELETED";

/** The hub of the named workspace. A webapp or a token has only one, so it need not name it. */
export function workspaceHub(ctx: Context, { workspaceSlug }: { workspaceSlug?: string | null }): string {
  if (workspaceSlug == null && ctx.caller.kind === "session") {
    throw new Refusal("INVALID_INPUT", "Give a workspaceSlug. Only a webapp or a token may leave it out.");
  }
  return requireWorkspace(ctx, workspaceSlug ?? ctx.caller.workspaces[0]?.slug ?? "", "VIEWER").id;
}
