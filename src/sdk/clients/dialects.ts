import type { DescMessage, DescMethodBiDiStreaming, MessageInitShape, MessageShape } from "@bufbuild/protobuf";
import type { Value } from "@bufbuild/protobuf/wkt";
import * as activity from "../../contracts/rpc/veranda/v1/activity_pb.ts";
import type { Failure } from "../../contracts/rpc/veranda/v1/errors_pb.ts";
import * as hooks from "../../contracts/rpc/veranda/v1/hooks_pb.ts";
import type { Origin } from "../../contracts/rpc/veranda/v1/replies_pb.ts";

// Hooks.On and Activity.RegisterActivity have the same messages under different names.

export interface Said {
  type: "REGISTER" | "UNREGISTER" | "RESPONSE";
  name: string;
  correlationId?: string;
  result?: Value;
  error?: string;
}

export interface Heard {
  type: string | undefined;
  name: string;
  correlationId: string;
  payload?: Value | undefined;
  origin?: Origin | undefined;
  timeoutMs: number;
  error?: Failure | undefined;
}

export interface Dialect<In extends DescMessage, Out extends DescMessage> {
  noun: string;
  method: DescMethodBiDiStreaming<In, Out>;
  write(said: Said): MessageInitShape<In>;
  read(message: MessageShape<Out>): Heard;
}

const dialect = <In extends DescMessage, Out extends DescMessage>(given: Dialect<In, Out>) => given;

export const HOOKS = dialect({
  noun: "hook",
  method: hooks.Hooks.method.on,
  write: ({ type, name, ...rest }) => ({
    ...rest,
    hookName: name,
    type: hooks.StreamingHookListenerRequest_Type[type],
  }),
  read: ({ type, hookName, ...rest }) => ({
    ...rest,
    name: hookName,
    type: hooks.StreamingHookListenerResponse_TypeSchema.value[type]?.name,
  }),
});

export const ACTIVITIES = dialect({
  noun: "activity",
  method: activity.Activity.method.registerActivity,
  write: ({ type, name, ...rest }) => ({
    ...rest,
    activityName: name,
    type: activity.StreamingActivityRequest_Type[type],
  }),
  read: ({ type, activityName, ...rest }) => ({
    ...rest,
    name: activityName,
    type: activity.StreamingActivityResponse_TypeSchema.value[type]?.name,
  }),
});
