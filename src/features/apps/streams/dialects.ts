import type { Value } from "@bufbuild/protobuf/wkt";
import type { CallKind, CallOrder } from "../../../contracts/app-calls.ts";
import * as activity from "../../../contracts/rpc/veranda/v1/activity_pb.ts";
import type { Failure } from "../../../contracts/rpc/veranda/v1/errors_pb.ts";
import * as hooks from "../../../contracts/rpc/veranda/v1/hooks_pb.ts";
import { decode, encode, type Frame } from "./frames.ts";

// Hooks.On and Activity.RegisterActivity have the same messages under different names.

export interface Heard {
  /** Undefined for a number that the enum does not have. */
  type: string | undefined;
  name: string;
  correlationId: string;
  result?: Value | undefined;
  error: string;
}

export type Said = {
  type: "REGISTERED" | "UNREGISTERED" | "CALL" | "ERROR";
  name: string;
  payload?: Value;
  error?: Failure;
} & Partial<Pick<CallOrder, "correlationId" | "origin" | "timeoutMs">>;

interface Dialect {
  read(frame: Frame): Heard;
  write(said: Said, isText: boolean): string | Uint8Array;
}

export const DIALECTS: Record<CallKind, Dialect> = {
  hook: {
    read(frame) {
      const { type, hookName: name, ...rest } = decode(hooks.StreamingHookListenerRequestSchema, frame);
      return { ...rest, name, type: hooks.StreamingHookListenerRequest_TypeSchema.value[type]?.name };
    },
    write({ type: said, name: hookName, ...rest }, isText) {
      const type = hooks.StreamingHookListenerResponse_Type[said === "CALL" ? "TRIGGER" : said];
      return encode(hooks.StreamingHookListenerResponseSchema, { ...rest, type, hookName }, isText);
    },
  },
  activity: {
    read(frame) {
      const { type, activityName: name, ...rest } = decode(activity.StreamingActivityRequestSchema, frame);
      return { ...rest, name, type: activity.StreamingActivityRequest_TypeSchema.value[type]?.name };
    },
    write({ type: said, name: activityName, ...rest }, isText) {
      const type = activity.StreamingActivityResponse_Type[said === "CALL" ? "REQUEST" : said];
      return encode(activity.StreamingActivityResponseSchema, { ...rest, type, activityName }, isText);
    },
  },
};
