import { fromJsonString } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import type { ServiceImpl } from "@connectrpc/connect";
import {
  type Activity,
  ActivityRequest_RoutingSchema,
  ActivityRequest_Routing as Routing,
} from "../../../contracts/rpc/veranda/v1/activity_pb.ts";
import type { Hooks } from "../../../contracts/rpc/veranda/v1/hooks_pb.ts";
import { Reply_Outcome } from "../../../contracts/rpc/veranda/v1/replies_pb.ts";
import { refuseFields } from "../refusals.ts";
import { contextOf } from "../rpc/call.ts";
import { type Gathered, requestActivity, triggerHook } from "./calling.ts";
import { jsonOfValue } from "./rules.ts";

const responseOf = ({ correlationId, replies }: Gathered) => ({
  correlationId,
  replies: replies.map(({ outcome, result, ...rest }) => ({
    ...rest,
    outcome: Reply_Outcome[outcome],
    ...(result !== undefined && { result: fromJsonString(ValueSchema, result) }),
  })),
});

export const hooks: Partial<ServiceImpl<typeof Hooks>> = {
  async triggerHook({ hookName: name, payload, timeoutMs }, call) {
    const asked = { name, payload: jsonOfValue("payload", payload), timeoutMs };
    return responseOf(await triggerHook(contextOf(call), asked));
  },
};

export const activity: Partial<ServiceImpl<typeof Activity>> = {
  async requestActivity({ activityName: name, payload, timeoutMs, routing }, call) {
    if (!ActivityRequest_RoutingSchema.value[routing]) {
      throw refuseFields("The call was not made.", [{ field: "routing", message: "must be SINGLE or BROADCAST" }]);
    }
    const asked = { name, payload: jsonOfValue("payload", payload), timeoutMs };
    return responseOf(await requestActivity(contextOf(call), asked, routing === Routing.BROADCAST));
  },
};
