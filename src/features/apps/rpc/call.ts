import type { JsonObject } from "@bufbuild/protobuf";
import { createContextKey, type HandlerContext } from "@connectrpc/connect";
import type { Context } from "../../../core/context.ts";
import type { Claim } from "../identity/signatures.ts";

/** What the transport knows of a call before its method runs. */
export interface Call {
  ctx: Context;
  /** Absent unless it is signed. */
  claim: Claim | undefined;
}

export const CALL = createContextKey<Call | undefined>(undefined);

export function callOf({ values }: HandlerContext): Call {
  const call = values.get(CALL);
  if (!call) throw new Error("A method ran outside the transport");
  return call;
}

export const contextOf = (handler: HandlerContext): Context => callOf(handler).ctx;

/** For a `Struct`, which has no room for `undefined`. */
export const structOf = (value: object): JsonObject => JSON.parse(JSON.stringify(value));
